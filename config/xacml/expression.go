package xacml

import (
	"slices"
	"time"
)

// truth is XACML's: a test can also fail, which Fedora takes for a refusal.
type truth uint8

const (
	no truth = iota
	yes
	indeterminate
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

// request is one download. An attribute that it lacks is an empty bag.
type request struct {
	attributes map[string][]string
	now        time.Time
}

// expression is a target or a condition. op says which other fields it has.
type expression struct {
	op       op
	operands []*expression

	// attribute must have one of the values. If required, it must be present.
	attribute string
	values    []string
	required  bool
	// from and until bound the time [from, until). A zero one is no bound.
	from, until time.Time
	// err is why the expression cannot be evaluated.
	err error
}

type op uint8

const (
	opAnd op = iota
	opOr
	opNot
	opHas
	opDuring
	opUnknown
)

func and(operands ...*expression) *expression { return &expression{op: opAnd, operands: operands} }
func or(operands ...*expression) *expression  { return &expression{op: opOr, operands: operands} }
func unknown(err error) *expression           { return &expression{op: opUnknown, err: err} }

// evaluate goes from left to right, and stops at a failure, as XACML does.
func (e *expression) evaluate(r *request) truth {
	switch e.op {
	case opAnd, opOr:
		neutral := truthOf(e.op == opAnd)
		for _, operand := range e.operands {
			if t := operand.evaluate(r); t != neutral {
				return t
			}
		}
		return neutral
	case opNot:
		return [...]truth{no: yes, yes: no, indeterminate: indeterminate}[e.operands[0].evaluate(r)]
	case opHas:
		bag := r.attributes[e.attribute]
		if len(bag) == 0 && e.required {
			return indeterminate
		}
		return truthOf(slices.ContainsFunc(bag, func(value string) bool { return slices.Contains(e.values, value) }))
	case opDuring:
		return truthOf((e.from.IsZero() || !r.now.Before(e.from)) && (e.until.IsZero() || r.now.Before(e.until)))
	}
	return indeterminate
}

// forDownloads returns what the expression is for every download, whoever asks
// for what and when, or indeterminate if that depends.
func (e *expression) forDownloads() truth {
	switch {
	case e.op == opAnd || e.op == opOr:
		result := truthOf(e.op == opAnd)
		for _, operand := range e.operands {
			switch t := operand.forDownloads(); t {
			case truthOf(e.op == opOr):
				return t
			case indeterminate:
				result = indeterminate
			}
		}
		return result
	case e.op == opNot:
		return [...]truth{no: yes, yes: no, indeterminate: indeterminate}[e.operands[0].forDownloads()]
	case e.op == opHas && categories[e.attribute] == "Action":
		return e.evaluate(newRequest())
	}
	return indeterminate
}

func newRequest() *request {
	return &request{attributes: map[string][]string{actionID: {download}, apiID: {accessAPI}}}
}

// leaves returns the tests that an expression is made of.
func (e *expression) leaves() []*expression {
	if e.op > opNot {
		return []*expression{e}
	}
	var found []*expression
	for _, operand := range e.operands {
		found = append(found, operand.leaves()...)
	}
	return found
}
