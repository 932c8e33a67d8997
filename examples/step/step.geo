// A channel that widens from 1 to 2 at x = 0, in quadrilaterals.
//   gmsh -2 step.geo && gzip -f step.msh
upstream = 2; downstream = 24;
across = 12;                  // cells over the height of the step

Point(1) = {-upstream, 0, 0};  Point(2) = {0, 0, 0};
Point(3) = {0, -1, 0};         Point(4) = {downstream, -1, 0};
Point(5) = {downstream, 0, 0}; Point(6) = {downstream, 1, 0};
Point(7) = {0, 1, 0};          Point(8) = {-upstream, 1, 0};

Line(1) = {2, 1}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6};
Line(6) = {7, 6}; Line(7) = {7, 8}; Line(8) = {8, 1}; Line(9) = {2, 7}; Line(10) = {2, 5};

Curve Loop(1) = {-1, 9, 7, 8};   Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -10};  Plane Surface(2) = {2};
Curve Loop(3) = {10, 5, -6, -9}; Plane Surface(3) = {3};

// The cells grow away from the step.
Transfinite Curve{2, 4, 5, 8, 9} = across + 1;
Transfinite Curve{1, 7} = across + 1 Using Progression 1.12;
Transfinite Curve{3, 6, 10} = 8*across + 1 Using Progression 1.02;
Transfinite Surface{1:3};
Recombine Surface{1:3};

Physical Curve("inlet") = {8};
Physical Curve("outlet") = {4, 5};
Physical Curve("walls") = {1, 2, 3, 6, 7};
Physical Surface("fluid") = {1:3};
