// Package xacml reads and writes the POLICY documents of Fedora 3, which are
// XACML 1.0, as they bear on downloads.
package xacml

const (
	oasis  = "urn:oasis:names:tc:xacml:1.0:"
	fedora = "urn:fedora:names:fedora:2.1:"
	schema = "http://www.w3.org/2001/XMLSchema#"

	namespace = oasis + "policy"
	function  = oasis + "function:"

	loginID      = fedora + "subject:loginId"
	roleID       = "fedoraRole"
	pidID        = fedora + "resource:object:pid"
	datastreamID = fedora + "resource:datastream:id"
	actionID     = fedora + "action:id"
	apiID        = fedora + "action:api"
	nowID        = fedora + "environment:currentDateTime"

	download  = fedora + "action:id-getDatastreamDissemination"
	accessAPI = fedora + "action:api-a"
)

// A refusal is the same to Fedora whatever its reason. Our own rules' ids start
// with these, so that each comes back as the lock that it was.
const (
	embargoRule = "gatekeeper-embargo-"
	privateRule = "gatekeeper-private-"
)

// clocks maps the attributes that tell the time to their data type.
var clocks = map[string]string{
	nowID: "dateTime", oasis + "environment:current-dateTime": "dateTime",
	fedora + "environment:currentDate": "date", oasis + "environment:current-date": "date",
}

// categories maps the other known attributes to the element that names them.
var categories = map[string]string{
	loginID: "Subject", roleID: "Subject", pidID: "Resource", datastreamID: "Resource", actionID: "Action", apiID: "Action",
}
