// A cylinder in a channel, after Schaefer and Turek (1996).
//   gmsh -2 cylinder.geo && gzip -f cylinder.msh
length = 2.2; height = 0.41;
cx = 0.2; cy = 0.2; r = 0.05;
near = 0.007; far = 0.04;     // cell sizes

Point(1) = {0, 0, 0, 0.7*far};
Point(2) = {length, 0, 0, far};
Point(3) = {length, height, 0, far};
Point(4) = {0, height, 0, 0.7*far};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};

Point(5) = {cx, cy, 0, near};
Point(6) = {cx + r, cy, 0, near};
Point(7) = {cx - r, cy, 0, near};
Circle(5) = {6, 5, 7}; Circle(6) = {7, 5, 6};

Curve Loop(1) = {1:4};
Curve Loop(2) = {5, 6};
Plane Surface(1) = {1, 2};

// The case file refers to these names.
Physical Curve("inlet") = {4};
Physical Curve("outlet") = {2};
Physical Curve("walls") = {1, 3};
Physical Curve("cylinder") = {5, 6};
Physical Surface("fluid") = {1};

Mesh.ElementOrder = 2;        // curved edges on the cylinder
