// The cross-section of a finned heat sink on a chip, in metres, symmetric about x = 0.
//   chip   16 mm wide, 2 mm thick:   x from -0.008 to 0.008, y from 0 to 0.002
//   plate  40 mm wide, 4 mm thick:   x from -0.020 to 0.020, y from 0.002 to 0.006
//   fins   seven, 2.2 mm wide and 20 mm tall, 6.3 mm from centre to centre: up to y = 0.026
// Regions: chip, and sink (plate and fins).
// Sides: base, the underside of the chip; fins, all of the sink's outline but its underside.
// The chip's ends and the underside of the plate have no name.
// gmsh -2 -bin -format msh41 heat-sink.geo

chipWidth = 0.016; chipTop = 0.002;
width = 0.040; plateTop = 0.006;
finCount = 7; finWidth = 0.0022; finTop = 0.026;
pitch = (width - finWidth) / (finCount - 1);
h = 0.00039;

Point(1) = {-chipWidth / 2, 0, 0, h};
Point(2) = {chipWidth / 2, 0, 0, h};
Point(3) = {chipWidth / 2, chipTop, 0, h};
Point(4) = {-chipWidth / 2, chipTop, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

// The cooled outline, from the plate's lower right corner over the fins to its lower left.
p = 5;
Point(p) = {width / 2, chipTop, 0, h};
For i In {0 : finCount - 1}
  right = width / 2 - i * pitch;
  If (i > 0)
    p += 1; Point(p) = {right, plateTop, 0, h};
  EndIf
  p += 1; Point(p) = {right, finTop, 0, h};
  p += 1; Point(p) = {right - finWidth, finTop, 0, h};
  If (i < finCount - 1)
    p += 1; Point(p) = {right - finWidth, plateTop, 0, h};
  EndIf
EndFor
p += 1; Point(p) = {-width / 2, chipTop, 0, h};
For i In {5 : p - 1}
  Line(i) = {i, i + 1};
EndFor
Line(p) = {p, 4};
Line(p + 1) = {3, 5};
Curve Loop(2) = {5 : p, -3, p + 1};
Plane Surface(2) = {2};

Physical Surface("chip", 1) = {1};
Physical Surface("sink", 2) = {2};
Physical Curve("base", 3) = {1};
Physical Curve("fins", 4) = {5 : p - 1};
