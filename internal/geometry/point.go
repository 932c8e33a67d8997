package geometry

import (
	"fmt"
	"math"

	"github.com/nsmpi/nsmpi/mesh"
)

// Add returns a + factor b.
func Add(a mesh.Point, factor float64, b mesh.Point) mesh.Point {
	return mesh.Point{a[0] + factor*b[0], a[1] + factor*b[1], a[2] + factor*b[2]}
}

// Distance returns the distance between two points.
func Distance(a, b mesh.Point) float64 {
	d := sub(a, b)
	return math.Sqrt(dot(d, d))
}

// Mean returns the mean of some points.
func Mean(points []mesh.Point) (mean mesh.Point) {
	for _, p := range points {
		mean = Add(mean, 1/float64(len(points)), p)
	}
	return mean
}

// Format writes a point for a message.
func Format(p mesh.Point, dim int) string {
	if dim == 2 {
		return fmt.Sprintf("(%.6g, %.6g)", p[0], p[1])
	}
	return fmt.Sprintf("(%.6g, %.6g, %.6g)", p[0], p[1], p[2])
}

func sub(a, b mesh.Point) mesh.Point { return mesh.Point{a[0] - b[0], a[1] - b[1], a[2] - b[2]} }

func dot(a, b mesh.Point) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func cross(a, b mesh.Point) mesh.Point {
	return mesh.Point{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}

// turn returns twice the signed area of a triangle in the plane.
func turn(a, b, c mesh.Point) float64 { return (b[0]-a[0])*(c[1]-a[1]) - (b[1]-a[1])*(c[0]-a[0]) }
