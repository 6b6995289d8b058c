// The unit square with three round holes. Set the length of an edge with `gmsh -setnumber size H`.
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.02 ];

Rectangle(1) = {0, 0, 0, 1, 1};
Disk(2) = {0.22, 0.25, 0, 0.1};
Disk(3) = {0.78, 0.32, 0, 0.08};
Disk(4) = {0.4, 0.8, 0, 0.12};
BooleanDifference(5) = { Surface{1}; Delete; }{ Surface{2:4}; Delete; };

Physical Curve("wall") = Curve{:};
Physical Surface("plate") = {5};

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
