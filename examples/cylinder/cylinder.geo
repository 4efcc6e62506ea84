// A cylinder of unit diameter in 2D, second order: rings of quadrilaterals on the wall and triangles beyond, fine in
// the wake.
DefineConstant[
  refine = 1,  // divides every size
  far = 60     // radius of the far field
];
radii[] = {0.5, 1.1, far};

Point(1) = {0, 0, 0};
For ring In {0:2}
  first = 10 * (ring + 1);
  For k In {0:3}
    Point(first + k) = {radii[ring] * Cos(k * Pi / 2), radii[ring] * Sin(k * Pi / 2), 0};
  EndFor
  For k In {0:3}
    Circle(first + k) = {first + k, 1, first + (k + 1) % 4};
  EndFor
EndFor

For k In {0:3}
  Line(40 + k) = {10 + k, 20 + k};
EndFor
For k In {0:3}
  Curve Loop(1 + k) = {40 + k, 20 + k, -(40 + (k + 1) % 4), -(10 + k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve {10:13, 20:23} = Round(4 * refine) + 1;
Transfinite Curve {40:43} = Round(3 * refine) + 1 Using Progression 1.25 ^ (1 / refine);
Transfinite Surface {1:4};
Recombine Surface {1:4};

Curve Loop(5) = {30:33};
Curve Loop(6) = {20:23};
Plane Surface(5) = {5, 6};

// Sizes grow slowly along the wake and quickly away from it.
Field[1] = MathEval;
Field[1].F = Sprintf("(0.45 + 0.06 * abs(x) + 0.45 * sqrt(max(0, max(-x - 1, x - 14))^2 + max(0, abs(y) - 1.5)^2)) / %g",
                     refine);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
Mesh.Smoothing = 5;

Physical Curve("cylinder") = {10:13};
Physical Curve("farfield") = {30:33};
Physical Surface("air") = {1:5};

Mesh.ElementOrder = 2;
