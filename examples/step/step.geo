// A wind tunnel with a forward-facing step: quadrilaterals before the step, triangles above it.
DefineConstant[
  refine = 1  // divides every size
];
size = 0.2 / (3 * refine);

Point(1) = {0, 0, 0, size};
Point(2) = {0.6, 0, 0, size};
Point(3) = {0.6, 0.2, 0, size};
Point(4) = {3, 0.2, 0, size};
Point(5) = {3, 1, 0, size};
Point(6) = {0.6, 1, 0, size};
Point(7) = {0, 1, 0, size};
For k In {1:7}
  Line(k) = {k, k % 7 + 1};
EndFor
Line(8) = {3, 6};

Curve Loop(1) = {1, 2, 8, 6, 7};
Plane Surface(1) = {1};
Transfinite Curve {1, 6} = 3 * Round(3 * refine) + 1;
Transfinite Curve {2} = Round(3 * refine) + 1;
Transfinite Curve {8} = 4 * Round(3 * refine) + 1;
Transfinite Curve {7} = 5 * Round(3 * refine) + 1;
Transfinite Surface {1} = {1, 2, 6, 7};
Recombine Surface {1};

Curve Loop(2) = {3, 4, 5, -8};
Plane Surface(2) = {2};

Physical Curve("inlet") = {7};
Physical Curve("outlet") = {4};
Physical Curve("walls") = {1, 2, 3, 5, 6};
Physical Surface("air") = {1, 2};
