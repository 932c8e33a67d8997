// A pipe of diameter 1 along x, in curved tetrahedra.
//   gmsh -3 pipe.geo && gzip -f pipe.msh
SetFactory("OpenCASCADE");
length = 4;

Cylinder(1) = {0, 0, 0, length, 0, 0, 0.5};

Physical Surface("wall") = {1};
Physical Surface("outlet") = {2};
Physical Surface("inlet") = {3};
Physical Volume("fluid") = {1};

Mesh.MeshSizeMax = 0.18;
Mesh.ElementOrder = 2;
