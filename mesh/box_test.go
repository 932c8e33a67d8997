package mesh

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nsmpi/nsmpi/internal/fault"
)

func unitBox(shape Shape, cells ...int) Box {
	return Box{Max: Point{1, 1, 1}, Cells: cells, Shape: shape}
}

func voronoiBox(nx, ny, lloyd int) Box {
	b := unitBox(Polygon, nx, ny)
	b.Tiling, b.Lloyd, b.Seed = Voronoi, lloyd, 1
	return b
}

// forEachBox runs a test on every shape, from one cell up, even and stretched.
func forEachBox(t *testing.T, test func(*testing.T, Box)) {
	var boxes []Box
	for _, n := range [][]int{{1, 1, 1}, {2, 2, 2}, {1, 5, 2}, {7, 2, 1}, {3, 3, 3}, {3, 8, 2}, {41, 10, 3}} {
		boxes = append(boxes, unitBox(Triangle, n[:2]...), unitBox(Quadrilateral, n[:2]...), unitBox(Polygon, n[:2]...),
			voronoiBox(n[0], n[1], 0), voronoiBox(n[0], n[1], 3), voronoiBox(n[0], n[1], 20),
			unitBox(Tetrahedron, n...), unitBox(Hexahedron, n...))
	}
	for _, b := range boxes {
		b.Min, b.Max = Point{-0.3, 0.1, 2}, Point{1.1, 0.8, 2.9}
		for _, stretch := range [][]float64{nil, []float64{4, 0.5, 2}[:b.Dim()]} {
			b.Stretch = stretch
			t.Run(fmt.Sprint(b.Shape, b.Tiling, b.Lloyd, b.Cells, stretch), func(t *testing.T) {
				if err := b.Validate(); err != nil {
					t.Fatal(err)
				}
				test(t, b)
			})
		}
	}
}

func turn(a, b, c Point) float64 { return (b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0]) }

// signedMeasure applies the divergence theorem to the field (0, y) or (0, 0, z).
func signedMeasure(m *Mesh, cell int32) (sum float64) {
	for side := range int32(m.Sides(cell)) {
		corners := m.AppendSide(nil, Facet{cell, side})
		a, b := m.Points[corners[0]], m.Points[corners[1]]
		if m.Dim == 2 {
			sum += (a[0] - b[0]) * (a[1] + b[1]) / 2
		}
		for _, corner := range corners[2:] {
			c := m.Points[corner]
			sum, b = sum+turn(a, b, c)*(a[2]+b[2]+c[2])/6, c
		}
	}
	return sum
}

func TestBoxIsFilled(t *testing.T) {
	forEachBox(t, func(t *testing.T, b Box) {
		m := b.Piece(0, 1)
		if float64(m.Cells()) != b.Count() {
			t.Errorf("%d cells, want %g", m.Cells(), b.Count())
		}
		sum, want := 0.0, 1.0
		for cell := range int32(m.Cells()) {
			size := signedMeasure(m, cell)
			if sum += size; size <= 0 {
				t.Errorf("cell %d measures %g", cell, size)
			}
		}
		for k := range b.Cells {
			want *= b.Max[k] - b.Min[k]
		}
		if math.Abs(sum-want) > 1e-12 {
			t.Errorf("measure %v, want %v", sum, want)
		}
	})
}

func checkConformity(t *testing.T, m *Mesh) {
	t.Helper()
	uses := map[[4]int32]int{}
	use := func(f Facet) {
		key := [4]int32{-1, -1, -1, -1}
		m.AppendSide(key[:0], f)
		slices.Sort(key[:])
		uses[key]++
	}
	for cell := range int32(m.Cells()) {
		for side := range int32(m.Sides(cell)) {
			use(Facet{cell, side})
		}
	}
	for _, f := range m.Exterior {
		use(f)
	}
	for key, n := range uses {
		if n != 2 {
			t.Fatalf("the facet %v has %d sides, the outside included", key, n)
		}
	}
}

func TestBoxConforms(t *testing.T) {
	forEachBox(t, func(t *testing.T, b Box) { checkConformity(t, b.Piece(0, 1)) })
}

func TestOppositeSidesOfABoxMatch(t *testing.T) {
	forEachBox(t, func(t *testing.T, b Box) {
		m := b.Piece(0, 1)
		var shadows [6]map[string]bool
		facets := 0
		for side, boundary := range m.Boundaries {
			k, wall := side/2, [2]Point{b.Min, b.Max}[side%2]
			shadows[side] = map[string]bool{}
			for _, f := range boundary.Facets {
				var shadow []string
				for _, c := range m.AppendSide(nil, f) {
					p := m.Points[c]
					if p[k] != wall[k] {
						t.Fatalf("%v is not on the %s", p, boundary.Name)
					}
					p[k] = 0
					shadow = append(shadow, fmt.Sprint(p))
				}
				slices.Sort(shadow)
				shadows[side][fmt.Sprint(shadow)] = true
				facets++
			}
			if side%2 == 1 && !maps.Equal(shadows[side], shadows[side-1]) {
				t.Errorf("the %s differs from its opposite", boundary.Name)
			}
		}
		if facets != len(m.Exterior) {
			t.Errorf("the boundaries have %d facets, and the exterior %d", facets, len(m.Exterior))
		}
	})
}

// cellsOf describes each cell to the last bit, and counts the cells of each part.
func cellsOf(b Box, parts int) (cells map[int64][]uint64, counts []int) {
	cells = map[int64][]uint64{}
	for part := range parts {
		m := b.Piece(part, parts)
		counts = append(counts, m.Cells())
		for cell, id := range m.CellIDs {
			for _, c := range m.CornersOf(int32(cell)) {
				cells[id] = append(cells[id], uint64(m.PointIDs[c]))
				for _, x := range m.Points[c] {
					cells[id] = append(cells[id], math.Float64bits(x))
				}
			}
		}
		for _, boundary := range m.Boundaries {
			for _, f := range boundary.Facets {
				cells[m.CellIDs[f.Cell]] = append(cells[m.CellIDs[f.Cell]], uint64(boundary.Number), uint64(f.Side))
			}
		}
	}
	return cells, counts
}

func TestBoxDoesNotDependOnItsParts(t *testing.T) {
	test := func(t *testing.T, b Box) {
		want, _ := cellsOf(b, 1)
		for _, parts := range []int{2, 3, 7} {
			got, counts := cellsOf(b, parts)
			if !maps.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%d parts make another mesh", parts)
			}
			if slices.Max(counts)-slices.Min(counts) > max(1, len(boxCuts[b.Shape])) {
				t.Errorf("the parts have %v cells", counts)
			}
		}
	}
	forEachBox(t, test)
	test(t, voronoiBox(60, 60, 4)) // no part sees all the seeds
}

func TestPartOfAHugeBoxIsCheap(t *testing.T) {
	for _, b := range []Box{unitBox(Hexahedron, 1e4, 1e4, 1e4), unitBox(Polygon, 1e6, 1e6), voronoiBox(1e6, 1e6, 5)} {
		m := b.Piece(1e10-1, 1e10)
		if m.Cells() != 100 || slices.Max(m.CellIDs) != 1e12-1 {
			t.Errorf("%v: %d cells, up to %d", b.Shape, m.Cells(), slices.Max(m.CellIDs))
		}
	}
}

func TestPartsKeepLinesAlongX(t *testing.T) {
	for _, c := range []struct {
		cells []int
		parts int
		want  Point
	}{
		{[]int{8, 8, 8}, 2, Point{1, 1, 0.5}},
		{[]int{8, 8, 8}, 4, Point{1, 0.5, 0.5}},
		{[]int{12, 8, 4}, 2, Point{1, 0.5, 1}},
		{[]int{16, 8, 8}, 2, Point{0.5, 1, 1}},
	} {
		m := unitBox(Hexahedron, c.cells...).Piece(0, c.parts)
		if got := m.Points[len(m.Points)-1]; got != c.want {
			t.Errorf("the first of %d parts of %v ends at %v, want %v", c.parts, c.cells, got, c.want)
		}
	}
}

func TestTrianglesRiseToTheRight(t *testing.T) {
	if got, want := unitBox(Triangle, 1, 1).Piece(0, 1).Corners, []int32{0, 1, 3, 0, 3, 2}; !slices.Equal(got, want) {
		t.Errorf("corners %v, want %v", got, want)
	}
}

func TestStretchIsMiddleOverEnd(t *testing.T) {
	for _, n := range []int{3, 8, 65} {
		for _, stretch := range []float64{0.1, 1.01, 8, 1000} {
			b := unitBox(Quadrilateral, n, 1)
			b.Stretch = []float64{stretch, 1}
			p := b.Piece(0, 1).Points
			for _, end := range []int{0, n - 1} {
				if got := (p[n/2+1][0] - p[n/2][0]) / (p[end+1][0] - p[end][0]); math.Abs(got/stretch-1) > 1e-9 {
					t.Errorf("%d cells: stretch %v, want %v", n, got, stretch)
				}
			}
		}
	}
}

// polygonQuality returns the shortest edge, the least sine of a turn at a
// corner, and the standard deviation of the areas over their mean.
func polygonQuality(m *Mesh) (edge, sine, spread float64) {
	edge, sine = math.Inf(1), 1
	var sum, squares float64
	for cell := range int32(m.Cells()) {
		p := m.AppendNodes(nil, cell, 1)
		for i, a := range p {
			b, c := p[(i+1)%len(p)], p[(i+2)%len(p)]
			ab, bc := math.Hypot(b[0]-a[0], b[1]-a[1]), math.Hypot(c[0]-b[0], c[1]-b[1])
			edge, sine = min(edge, ab), min(sine, turn(a, b, c)/(ab*bc))
		}
		area := signedMeasure(m, cell)
		sum, squares = sum+area, squares+area*area
	}
	return edge, sine, math.Sqrt(squares*float64(m.Cells())/(sum*sum) - 1)
}

func TestPolygonsAreConvexWithoutShortEdges(t *testing.T) {
	const n = 64
	for _, b := range []Box{unitBox(Polygon, n, n), voronoiBox(n, n, 0), voronoiBox(n, n, 1), voronoiBox(n, n, 50)} {
		m := b.Piece(0, 1)
		checkConformity(t, m)
		if edge, sine, _ := polygonQuality(m); edge*n < 0.04 || sine <= 0 {
			t.Errorf("tiling %d, lloyd %d: an edge of %.3f cells, a sine of %.3f", b.Tiling, b.Lloyd, edge*n, sine)
		}
	}
}

func TestLloydEvensOutTheCells(t *testing.T) {
	_, _, random := polygonQuality(voronoiBox(30, 30, 0).Piece(0, 1))
	_, _, relaxed := polygonQuality(voronoiBox(30, 30, 50).Piece(0, 1))
	if relaxed > random/2 {
		t.Errorf("areas vary by %.3f at random, and by %.3f after Lloyd's iteration", random, relaxed)
	}
}

func TestSeedChoosesTheTiling(t *testing.T) {
	a, b := voronoiBox(5, 5, 0), voronoiBox(5, 5, 0)
	b.Seed = 2
	if slices.Equal(a.Piece(0, 1).Points, b.Piece(0, 1).Points) {
		t.Error("two seeds give one mesh")
	}
}

func TestBadBoxesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*Box){
		"2 or 3 numbers":   func(b *Box) { b.Cells = []int{4} },
		"has 3 dimensions": func(b *Box) { b.Shape = Hexahedron },
		"is made of":       func(b *Box) { b.Shape = Prism },
		"cells is 0":       func(b *Box) { b.Cells[1] = 0 },
		"the limit":        func(b *Box) { b.Cells = []int{1e9, 1e9} },
		"max the greater":  func(b *Box) { b.Max[0] = math.NaN() },
		"stretch needs":    func(b *Box) { b.Stretch = []float64{2} },
		"stretch is -1":    func(b *Box) { b.Stretch = []float64{1, -1} },
		"lloyd is -1":      func(b *Box) { b.Lloyd = -1 },
		"lost in rounding": func(b *Box) { b.Min[0], b.Max[0] = 1e15, 1e15+1 },
	} {
		b := unitBox(Triangle, 4, 4)
		spoil(&b)
		if err := b.Validate(); fault.Of(err) != fault.Input || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkBox(b *testing.B) {
	for _, box := range []Box{unitBox(Polygon, 476, 551), voronoiBox(96, 128, 50), unitBox(Hexahedron, 170, 170, 170)} {
		b.Run(fmt.Sprint(box.Shape, box.Cells), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				box.Piece(0, 1)
			}
		})
	}
}
