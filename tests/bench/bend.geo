// A second-order quarter bend of about 7 cells^3 elements: half of it hexahedra and prisms, the rest tetrahedra, with
// pyramids between them.
DefineConstant[cells = 30];
size = 1 / cells;
For k In {0:2}
  Point(1 + 2 * k) = {1, 0, k / 2, size};
  Point(2 + 2 * k) = {2, 0, k / 2, size};
  Line(1 + k) = {1 + 2 * k, 2 + 2 * k};
EndFor
For k In {0:1}
  Line(4 + 2 * k) = {1 + 2 * k, 3 + 2 * k};
  Line(5 + 2 * k) = {2 + 2 * k, 4 + 2 * k};
  Curve Loop(1 + k) = {1 + k, 5 + 2 * k, -(2 + k), -(4 + 2 * k)};
  Plane Surface(1 + k) = {1 + k};
EndFor
Transfinite Curve {1, 2} = cells + 1;
Transfinite Curve {4, 5} = Round(cells / 2) + 1;
Transfinite Surface {1};
Recombine Surface {1};
swept[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 3} { Surface{1, 2}; Layers{2 * cells}; Recombine; };
free[] = Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 6} { Surface{swept[0], swept[6]}; };
Physical Volume("fluid") = Volume{:};
Physical Surface("walls") = CombinedBoundary{ Volume{:}; };
Mesh.ElementOrder = 2;
