package vtk_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nsmpi/nsmpi/comm"
	"github.com/nsmpi/nsmpi/comm/embedded"
	"github.com/nsmpi/nsmpi/internal/commtest"
	"github.com/nsmpi/nsmpi/internal/fault"
	"github.com/nsmpi/nsmpi/internal/raw"
	"github.com/nsmpi/nsmpi/io/vtk"
	"github.com/nsmpi/nsmpi/mesh"
)

const awkwardName = `p "<&> é`

// writtenGrid is a .vtu or .pvtu file, decoded without the package's help.
type writtenGrid struct {
	Pieces []struct {
		Points int `xml:"NumberOfPoints,attr"`
		Cells  int `xml:"NumberOfCells,attr"`
		Groups []struct {
			Arrays []struct {
				Name   string `xml:",attr"`
				Offset int    `xml:"offset,attr"`
			} `xml:"DataArray"`
		} `xml:",any"`
	} `xml:"UnstructuredGrid>Piece"`
	Parts []struct {
		Source string `xml:",attr"`
	} `xml:"PUnstructuredGrid>Piece"`
}

func orFail[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// readWritten returns the bytes of each array of each piece.
func readWritten(path string) (pieces []map[string][]byte) {
	head, data, appended := bytes.Cut(orFail(os.ReadFile(path)), []byte("<AppendedData encoding=\"raw\">\n_"))
	if appended {
		head = slices.Concat(head, []byte("</VTKFile>"))
	}
	var grid writtenGrid
	orFail(0, xml.Unmarshal(head, &grid))
	for _, part := range grid.Parts {
		pieces = append(pieces, readWritten(filepath.Join(filepath.Dir(path), part.Source))...)
	}
	for _, piece := range grid.Pieces {
		arrays := map[string][]byte{"counts": raw.Bytes([]int{piece.Points, piece.Cells})}
		for _, group := range piece.Groups {
			for _, a := range group.Arrays {
				arrays[a.Name] = inflateArray(data[a.Offset:])
			}
		}
		pieces = append(pieces, arrays)
	}
	return pieces
}

func inflateArray(data []byte) (array []byte) {
	word := func(i int) int { return int(binary.LittleEndian.Uint64(data[8*i:])) }
	start := 8 * (3 + word(0))
	for i := range word(0) {
		block := orFail(io.ReadAll(orFail(zlib.NewReader(bytes.NewReader(data[start:][:word(3+i)])))))
		want := word(1)
		if i == word(0)-1 && word(2) > 0 {
			want = word(2)
		}
		if len(block) != want {
			panic(fmt.Sprintf("block %d has %d bytes, not %d", i, len(block), want))
		}
		array, start = append(array, block...), start+word(3+i)
	}
	return array
}

// triangleFan returns a piece and the arrays that it should be written as.
// Rank 1 is empty, and rank 2 has exactly one block of pressures.
func triangleFan(rank int) (*vtk.Piece, map[string][]byte) {
	points := 4
	if rank < 3 {
		points = []int{5, 0, 1 << 15}[rank]
	}
	p := &vtk.Piece{Starts: []int32{0}}
	var velocity, padded, pressure []float64
	for i := range points {
		x := float64(i) / 7
		p.Points = append(p.Points, mesh.Point{x, x * x, float64(rank)})
		velocity, padded, pressure = append(velocity, x, -x), append(padded, x, -x, 0), append(pressure, 1/x)
		if i >= 2 {
			p.Shapes, p.Nodes = append(p.Shapes, mesh.Triangle), append(p.Nodes, 0, int32(i-1), int32(i))
			p.Starts = append(p.Starts, int32(len(p.Nodes)))
		}
	}
	ranks := slices.Repeat([]int32{int32(rank)}, len(p.Shapes))
	p.PointData = []vtk.Array{vtk.Floats("velocity", 2, velocity), vtk.Floats(awkwardName, 1, pressure)}
	p.CellData = []vtk.Array{vtk.Ints("rank", ranks)}
	return p, map[string][]byte{
		"counts": raw.Bytes([]int{points, len(p.Shapes)}), "Points": raw.Bytes(p.Points),
		"velocity": raw.Bytes(padded), awkwardName: raw.Bytes(pressure), "rank": raw.Bytes(ranks),
		"connectivity": raw.Bytes(p.Nodes), "offsets": raw.Bytes(p.Starts[1:]), "types": bytes.Repeat([]byte{5}, len(p.Shapes)),
	}
}

func writeAndCompare(c comm.Comm, path string, write func(comm.Comm, string, *vtk.Piece) error) error {
	piece, _ := triangleFan(c.Rank())
	if err := write(c, path, piece); err != nil || c.Rank() > 0 {
		return err
	}
	got := readWritten(path)
	if len(got) != c.Size() {
		return fmt.Errorf("%d pieces", len(got))
	}
	for rank := range got {
		if _, want := triangleFan(rank); !cmp.Equal(got[rank], want, cmp.Comparer(bytes.Equal)) {
			return fmt.Errorf("%s: piece %d differs", path, rank)
		}
	}
	return nil
}

func TestWriteSingle(t *testing.T) {
	path := filepath.Join(t.TempDir(), "all.vtu")
	commtest.Run(t, func(c comm.Comm) error { return writeAndCompare(c, path, vtk.WriteSingle) })
}

func TestWriteParallel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a & b%d.pvtu")
	commtest.Run(t, func(c comm.Comm) error { return writeAndCompare(c, path, vtk.WriteParallel) })
}

func TestManyRanksShareFiles(t *testing.T) {
	folder := t.TempDir()
	err := embedded.Run(130, func(c comm.Comm) error {
		return writeAndCompare(c, filepath.Join(folder, "all.pvtu"), vtk.WriteParallel)
	})
	if files := orFail(os.ReadDir(folder)); err != nil || len(files) != 1+44 {
		t.Errorf("%d files, %v", len(files), err)
	}
}

func TestFailedWriteIsTheMachinesFault(t *testing.T) {
	path := filepath.Join(t.TempDir(), "no", "such.pvtu")
	commtest.Run(t, func(c comm.Comm) error {
		if err := vtk.WriteParallel(c, path, new(vtk.Piece)); fault.Of(err) != fault.Machine {
			t.Errorf("rank %d got %v", c.Rank(), err)
		}
		return nil
	})
}

func TestCellTypesAndWedgeOrder(t *testing.T) {
	p := &vtk.Piece{Points: make([]mesh.Point, 27), Starts: []int32{0}}
	add := func(shape mesh.Shape, nodes int) {
		for i := range nodes {
			p.Nodes = append(p.Nodes, int32(i))
		}
		p.Shapes, p.Starts = append(p.Shapes, shape), append(p.Starts, int32(len(p.Nodes)))
	}
	for _, shape := range []mesh.Shape{mesh.Prism, mesh.Triangle, mesh.Quadrilateral, mesh.Tetrahedron, mesh.Hexahedron} {
		add(shape, shape.Nodes(2))
		add(shape, shape.Nodes(1))
	}
	add(mesh.Pyramid, 5)
	add(mesh.Polygon, 6)
	path := filepath.Join(t.TempDir(), "shapes.vtu")
	orFail(0, embedded.Run(1, func(c comm.Comm) error { return vtk.WriteSingle(c, path, p) }))
	got := readWritten(path)[0]
	if diff := cmp.Diff([]byte{32, 13, 22, 5, 28, 9, 24, 10, 29, 12, 14, 7}, got["types"]); diff != "" {
		t.Error(diff)
	}
	want := slices.Concat(p.Nodes[:18], []int32{0, 2, 1, 3, 5, 4}, p.Nodes[24:])
	if diff := cmp.Diff(want, raw.Values[int32](got["connectivity"])); diff != "" {
		t.Error(diff)
	}
}

func BenchmarkWriteParallel(b *testing.B) {
	piece, arrays := triangleFan(2)
	path, size := filepath.Join(b.TempDir(), "all.pvtu"), 0
	for _, array := range arrays {
		size += len(array)
	}
	b.SetBytes(int64(size))
	for b.Loop() {
		orFail(0, embedded.Run(1, func(c comm.Comm) error { return vtk.WriteParallel(c, path, piece) }))
	}
}
