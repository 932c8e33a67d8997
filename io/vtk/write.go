package vtk

import (
	"encoding/xml"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/internal/store"
)

// WriteSingle writes every rank's piece into one .vtu file. Collective.
func WriteSingle(c comm.Comm, path string, piece *Piece) error {
	return writeGrid(store.NewTeam(c, c.Size()), path, piece)
}

// WriteParallel writes the file NAME.pvtu at path, and the pieces beside it as
// NAME_0.vtu, NAME_1.vtu and so on. Above 64 ranks, several share a file.
// Collective.
func WriteParallel(c comm.Comm, path string, piece *Piece) error {
	team := store.NewTeam(c, store.TeamSize(c.Size()))
	partPath := func(file int) string { return fmt.Sprintf("%s_%d.vtu", strings.TrimSuffix(path, ".pvtu"), file) }
	if err := writeGrid(team, partPath(team.File), piece); err != nil {
		return err
	}
	return store.OnFirst(c, func() error {
		text := append(fileStart("PUnstructuredGrid"), "<PUnstructuredGrid GhostLevel=\"0\">\n"...)
		for _, s := range piece.sections() {
			if s.tag == "Cells" {
				continue
			}
			text = fmt.Appendf(text, "<P%s>\n", s.tag)
			for _, a := range s.arrays {
				text = fmt.Appendf(text, "<PDataArray %s/>\n", a.attributes())
			}
			text = fmt.Appendf(text, "</P%s>\n", s.tag)
		}
		for file := range team.Files {
			text = fmt.Appendf(text, "<Piece Source=%s/>\n", quoted(filepath.Base(partPath(file))))
		}
		return store.Create(path, append(text, "</PUnstructuredGrid>\n</VTKFile>\n"...))
	})
}

// writeGrid writes a .vtu file for each team. A rank's summary is its numbers
// of points and cells, and then the size of each array.
func writeGrid(team store.Team, path string, piece *Piece) error {
	sections := piece.sections()
	var arrays []Array
	for _, s := range sections {
		arrays = append(arrays, s.arrays...)
	}
	head := func(summaries [][]int64) []byte { return gridHead(sections, summaries) }
	blank := [][]int64{make([]int64, 2+len(arrays))}
	frame := len(head(nil))
	return team.Write(path, store.Content{
		Share: func(emit func([]byte)) []int64 {
			summary := []int64{int64(len(piece.Points)), int64(len(piece.Shapes))}
			z := newCompressor()
			for _, a := range arrays {
				summary = append(summary, z.encode(a, emit))
			}
			return summary
		},
		Head:     head,
		HeadSize: frame + team.Members*(len(head(blank))-frame),
		Tail:     []byte("\n</AppendedData>\n</VTKFile>\n"),
	})
}

// gridHead returns the XML before the data. Its numbers are padded, so that
// its length is known before they are.
func gridHead(sections []section, summaries [][]int64) []byte {
	padded := func(n int64) string { return fmt.Sprintf("%-21q", fmt.Sprint(n)) }
	text := append(fileStart("UnstructuredGrid"), "<UnstructuredGrid>\n"...)
	var offset int64
	for _, summary := range summaries {
		text = fmt.Appendf(text, "<Piece NumberOfPoints=%s NumberOfCells=%s>\n", padded(summary[0]), padded(summary[1]))
		sizes := summary[2:]
		for _, s := range sections {
			text = fmt.Appendf(text, "<%s>\n", s.tag)
			for _, a := range s.arrays {
				text = fmt.Appendf(text, "<DataArray %s format=\"appended\" offset=%s/>\n", a.attributes(), padded(offset))
				offset, sizes = offset+sizes[0], sizes[1:]
			}
			text = fmt.Appendf(text, "</%s>\n", s.tag)
		}
		text = append(text, "</Piece>\n"...)
	}
	return append(text, "</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_"...)
}

func fileStart(kind string) []byte {
	return fmt.Appendf([]byte(xml.Header),
		"<VTKFile type=%q version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n", kind)
}

func (a Array) attributes() string {
	return fmt.Sprintf("type=%q Name=%s NumberOfComponents=\"%d\"", a.kind, quoted(a.name), a.components)
}

// quoted returns text as the value of an XML attribute.
func quoted(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // writing to memory cannot fail
	return `"` + escaped.String() + `"`
}
