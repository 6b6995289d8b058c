// An annulus about the origin, of radii 0.1 and 0.5, in curved triangles of order 2.
// Region: ring. Sides: inner and outer.
// gmsh -2 -format msh41 ring.geo

radii[] = {0.1, 0.5};
sizes[] = {0.035, 0.09};

Point(1) = {0, 0, 0};
For c In {0 : 1}
  r = radii[c];
  n = 10 * (c + 1);
  Point(n) = {r, 0, 0, sizes[c]};
  Point(n + 1) = {0, r, 0, sizes[c]};
  Point(n + 2) = {-r, 0, 0, sizes[c]};
  Point(n + 3) = {0, -r, 0, sizes[c]};
  For i In {0 : 3}
    Circle(n + i) = {n + i, 1, n + (i + 1) % 4};
  EndFor
  Curve Loop(c + 1) = {n : n + 3};
EndFor
Plane Surface(1) = {2, 1};

Physical Surface("ring", 1) = {1};
Physical Curve("inner", 2) = {10 : 13};
Physical Curve("outer", 3) = {20 : 23};
Mesh.ElementOrder = 2;
