// A sphere of unit diameter in a far field, second order, with all four shapes: layers of hexahedra and prisms on the
// wall, pyramids on top of the hexahedra, and tetrahedra beyond.
// For more resolution raise the degree: with other counts of cells Gmsh leaves flat tetrahedra beside the pyramids.
cells = 3;  // along each of the twelve arcs that divide the sphere into six patches
far = 8;    // radius of the far field
radius = 0.5;
wall_size = 1.23 * radius / cells;

Point(1) = {0, 0, 0};

// The cube inscribed in a sphere of radius r, blown up onto it. Entities are numbered from `first`.
Macro CubedSphere
  For k In {0:7}
    angle = Pi / 4 + k * Pi / 2;
    Point(first + k) = {(k < 4 ? -1 : 1) * r / Sqrt(3), r * Sqrt(2 / 3) * Cos(angle), r * Sqrt(2 / 3) * Sin(angle)};
  EndFor
  For k In {0:3}
    Circle(first + k) = {first + k, 1, first + (k + 1) % 4};
    Circle(first + 4 + k) = {first + 4 + k, 1, first + 4 + (k + 1) % 4};
    Circle(first + 8 + k) = {first + k, 1, first + 4 + k};
  EndFor
  Curve Loop(first) = {-(first + 3), -(first + 2), -(first + 1), -first};
  Curve Loop(first + 1) = {first + 4 : first + 7};
  For k In {0:3}
    Curve Loop(first + 2 + k) = {first + k, first + 8 + (k + 1) % 4, -(first + 4 + k), -(first + 8 + k)};
  EndFor
  For k In {0:5}
    Surface(first + k) = {first + k} In Sphere {1};
  EndFor
Return

first = 100; r = far; Call CubedSphere;
first = 200; r = radius; Call CubedSphere;
Transfinite Curve {100:111} = Ceil(cells * 2 / 3) + 1;
Transfinite Curve {200:211} = cells + 1;
Transfinite Surface {200:205};
Recombine Surface {200, 201};  // quadrilaterals in front and behind, triangles round the waist

layer[] = Extrude { Surface{200:205}; Layers{{1, 1, 1}, {0.8 * wall_size, 2.1 * wall_size, 4 * wall_size}}; Recombine; };
For k In {0:5}
  layer_top[k] = layer[6 * k];
  layer_volume[k] = layer[6 * k + 1];
EndFor
Surface Loop(1) = {100:105};
Surface Loop(2) = {layer_top[]};
Volume(100) = {1, 2};

Physical Surface("sphere") = {200:205};
Physical Surface("farfield") = {100:105};
Physical Volume("air") = {layer_volume[], 100};

Mesh.ElementOrder = 2;
Mesh.OptimizeThreshold = 0.5;  // the worst element sets the time step
