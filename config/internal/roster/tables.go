package roster

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/xuri/excelize/v2"

	"github.com/caddygatekeeper/caddy-gatekeeper/config/internal/text"
)

const (
	maxRows = 200_000
	// unreadable stands for bytes in an unknown encoding.
	unreadable = "\ufffd"
)

var errTooManyRows = errors.New("it has more than 200,000 rows")

func isWorkbook(raw []byte) bool { return bytes.HasPrefix(raw, []byte("PK\x03\x04")) }

// readTables returns a workbook's sheets, or a text as each separator reads it.
// guessed is text.Decode's.
func readTables(raw []byte) (tables [][]row, guessed bool, err error) {
	switch {
	case len(raw) > MaxBytes:
		return nil, false, errors.New("it is larger than 32 MiB")
	case len(bytes.TrimSpace(raw)) == 0:
		return nil, false, errors.New("the file is empty")
	case isWorkbook(raw):
		tables, err = readSheets(raw)
		return tables, false, err
	case bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
		return nil, false, errors.New("it is an old or password-protected Excel file: save it as XLSX or CSV")
	}
	source, guessed, err := text.Decode(raw)
	if errors.Is(err, text.ErrMixed) {
		// It may be only the names, which are not read.
		source, _, err = text.Decode(bytes.ToValidUTF8(raw, []byte(unreadable)))
	}
	if err != nil {
		return nil, false, err
	}
	for _, separator := range ",;\t|" {
		table, err := readSeparated(source, separator)
		if at, _ := findHeaders(table); err != nil && at >= 0 {
			return nil, false, err
		}
		tables = append(tables, table)
	}
	return tables, guessed, nil
}

func readSeparated(source []byte, separator rune) (table []row, err error) {
	reader := csv.NewReader(bytes.NewReader(source))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	for len(table) < maxRows {
		cells, err := reader.Read()
		bad, malformed := errors.AsType[*csv.ParseError](err)
		switch {
		case errors.Is(err, io.EOF):
			return table, nil
		case malformed && bad.StartLine != bad.Line, malformed && errors.Is(err, csv.ErrQuote) && reader.InputOffset() == int64(len(source)):
			return table, fmt.Errorf("row %d opens a quote and does not close it", bad.StartLine)
		case malformed:
			// A stray quote within one line swallows no other row.
			table = append(table, row{bad.Line, lenientCells(source, reader)})
		case err != nil:
			return table, err
		default:
			line, _ := reader.FieldPos(0)
			table = append(table, row{line, cells})
		}
	}
	return table, errTooManyRows
}

// lenientCells reads again the line that a strict reader has just given up on.
func lenientCells(source []byte, strict *csv.Reader) []string {
	read := bytes.TrimSuffix(source[:strict.InputOffset()], []byte("\n"))
	line := read[bytes.LastIndexByte(read, '\n')+1:]
	reader := csv.NewReader(bytes.NewReader(spaceAfterQuote.ReplaceAll(line, []byte(`"$1`))))
	reader.Comma, reader.TrimLeadingSpace, reader.LazyQuotes = strict.Comma, strict.TrimLeadingSpace, true
	cells, _ := reader.Read()
	return cells
}

var spaceAfterQuote = regexp.MustCompile(`" +([,;\t|]|$)`)

func readSheets(raw []byte) (tables [][]row, err error) {
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: 8 * MaxBytes, UnzipXMLSizeLimit: 8 * MaxBytes})
	if err != nil {
		return nil, fmt.Errorf("it is not an XLSX workbook that can be read: %w", err)
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	for _, sheet := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(sheet); !visible {
			continue
		}
		cells, err := book.GetRows(sheet)
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", sheet, err)
		}
		if len(cells) > maxRows {
			return nil, errTooManyRows
		}
		tables = append(tables, squared(cells))
	}
	return tables, nil
}

// squared gives back the empty cells that a workbook leaves off a row's end.
func squared(cells [][]string) []row {
	const maxColumns = 256
	width := 0
	for _, r := range cells {
		width = min(max(width, len(r)), maxColumns)
	}
	var table []row
	for i, r := range cells {
		if len(r) > 0 {
			table = append(table, row{i + 1, append(r, make([]string, max(width-len(r), 0))...)[:width]})
		}
	}
	return table
}
