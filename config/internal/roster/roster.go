// Package roster reads the class lists that course systems export.
package roster

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/caddygatekeeper/caddy-gatekeeper/config/internal/text"
)

const (
	// MaxBytes is the size of the largest roster.
	MaxBytes = 32 << 20
	// maxPreamble is how many rows may come before the headers.
	maxPreamble = 50
)

// The headers that are understood, in order of preference.
var (
	loginHeaders  = []string{"user", "login_id", "SIS Login ID", "User ID", "Student ID", "Username"}
	roleHeaders   = []string{"role", "roles", "Course Role", "Site Role"}
	statusHeaders = []string{"status", "enrollment_state", "Enrollment Status", "Enrolment Status"}
	groupHeaders  = []string{"groups", "group", "group_name", "Section"}
)

// leftStatuses are those of people who are no longer in the course.
var leftStatuses = []string{"deleted", "inactive", "completed", "concluded", "dropped", "withdrawn", "removed", "suspended", "rejected"}

// Member is one row. A person may have several.
type Member struct {
	Row    int
	User   string
	Role   string
	Groups []string
	// Guessed is set if the login's letters depend on a guess at the code page.
	Guessed bool
}

// row is a row's cells, with its number as an editor shows it.
type row struct {
	number int
	cells  []string
}

// Read returns the members in a CSV, TSV or XLSX file. Roles are as written.
func Read(raw []byte) ([]Member, error) {
	tables, guessed, err := readTables(raw)
	if err != nil {
		return nil, err
	}
	var best []row
	var found columns
	for _, table := range tables {
		if at, c := findHeaders(table); at >= 0 && (best == nil || !isWorkbook(raw) && c.count > found.count) {
			best, found = table[at:], c
		}
	}
	if best == nil {
		return nil, fmt.Errorf("there is no login column: name one %s. The headers found are: %.300s", strings.Join(loginHeaders, ", "), likelyHeaders(tables))
	}
	members, err := found.members(best[1:], best[0].cells)
	for i, m := range members {
		members[i].Guessed = guessed && strings.ContainsFunc(m.User, func(r rune) bool { return r > unicode.MaxASCII })
	}
	return members, err
}

type columns struct {
	login, role, group, status, count int
	// groupList is set if a cell may hold several groups. A section's name can
	// have a comma in it, and a part of it must not pass for a shared group.
	groupList bool
}

func bare(header string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(header))
}

func column(cells, headers []string) int {
	for _, header := range headers {
		if at := slices.IndexFunc(cells, func(cell string) bool { return bare(cell) == bare(header) }); at >= 0 {
			return at
		}
	}
	return -1
}

// findHeaders takes the first row with a login column. One such as "User:, ines"
// may belong to the title, and counts only if no other follows.
func findHeaders(table []row) (at int, found columns) {
	at = -1
	for i, r := range table[:min(len(table), maxPreamble)] {
		c := columns{login: column(r.cells, loginHeaders), role: column(r.cells, roleHeaders), group: column(r.cells, groupHeaders), status: column(r.cells, statusHeaders), count: len(r.cells)}
		if c.login < 0 {
			continue
		}
		c.groupList = c.group >= 0 && bare(r.cells[c.group]) == "groups"
		if !strings.HasSuffix(r.cell(c.login), ":") {
			return i, c
		}
		if at < 0 {
			at, found = i, c
		}
	}
	return at, found
}

// likelyHeaders returns the first of the rows with the most filled cells.
func likelyHeaders(tables [][]row) string {
	var widest []string
	for _, table := range tables {
		for _, r := range table[:min(len(table), maxPreamble)] {
			if filled := slices.DeleteFunc(slices.Clone(r.cells), isBlank); len(filled) > len(widest) {
				widest = filled
			}
		}
	}
	return cmp.Or(strings.Join(widest, ", "), "none")
}

func isBlank(cell string) bool { return text.Trim(cell) == "" }

var (
	// Spreadsheets keep leading zeros by writing ="007" or '007.
	keptText = regexp.MustCompile(`^(?:="(.*)"|'(.*))$`)
	// A first cell such as "#1001" or "#N/A" starts no remark.
	notRemark = regexp.MustCompile(`^#(?:\d+|N/A|[A-Z/0]+[!?])$`)
	rounded   = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d+$`)
)

func (r row) cell(at int) string {
	if at < 0 || at >= len(r.cells) {
		return ""
	}
	return norm.NFC.String(keptText.ReplaceAllString(text.Trim(r.cells[at]), "$1$2"))
}

func (c columns) members(rows []row, headers []string) ([]Member, error) {
	var members []Member
	for _, r := range rows {
		m := Member{Row: r.number, User: r.cell(c.login), Role: r.cell(c.role)}
		switch {
		case strings.HasPrefix(r.cell(0), "#") && (c.login == 0 || !notRemark.MatchString(r.cell(0))), slices.Equal(r.cells, headers):
			continue
		case len(r.cells) > c.count && slices.ContainsFunc(r.cells[c.count:], func(cell string) bool { return !isBlank(cell) }):
			return nil, fmt.Errorf("row %d has more cells than there are headers: put quotes round a cell that holds the separator", r.number)
		case m.User == "":
			continue // Such as a gradebook's "Points Possible", and its test student.
		case slices.Contains(leftStatuses, bare(r.cell(c.status))):
			continue
		case strings.Contains(m.User+r.cell(c.group), unreadable):
			return nil, fmt.Errorf("row %d is in an encoding that cannot be told: save the whole file as UTF-8", r.number)
		case strings.ContainsFunc(m.User, unicode.IsSpace), bare(m.User) == "":
			return nil, fmt.Errorf("row %d: %.80q is no login, as it holds a space or no letter or digit: remove notes and totals", r.number, m.User)
		case len(r.cells) <= c.role:
			return nil, fmt.Errorf("row %d ends before its role: the file may be cut short", r.number)
		case rounded.MatchString(m.User):
			return nil, fmt.Errorf("row %d: a spreadsheet has rounded the login to %s: export it again, as text", r.number, m.User)
		}
		for group := range strings.FieldsFuncSeq(r.cell(c.group), func(r rune) bool { return c.groupList && (r == ',' || r == ';' || r == '\n') }) {
			if group = text.Trim(group); group != "" {
				m.Groups = append(m.Groups, group)
			}
		}
		members = append(members, m)
	}
	if len(members) == 0 {
		return nil, fmt.Errorf("it has headers and no members: no current row has a login under %.80q", headers[c.login])
	}
	return members, nil
}
