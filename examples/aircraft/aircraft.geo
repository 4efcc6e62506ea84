// The right half of a transport aircraft, 65 m long and 58 m in span, in metres: x points aft, y along the span, z up.
// Second order. Tetrahedra fill a box round the aircraft; blocks of hexahedra and prisms carry the box out to the far
// field, and pyramids join the two.
DefineConstant[ refine = 1 ];  // divides every size
skin_size = 3.2 / refine;
box_size = 10 / refine;

// ---- Fuselage: circular frames, each with a top, a side and a bottom point. The wing's root runs from frame 2 to
// frame 3, and the roots of the tailplane and the fin from frame 5 to frame 6. Frames 0 and 7 are the two ends.
frame_x[]      = {0, 7,   21,  33,  45,  52,  60,  65};
frame_z[]      = {0, 0,   0,   0,   0,   0.4, 1,   1.6};
frame_radius[] = {0, 3.1, 3.1, 3.1, 3.1, 2.6, 1.7, 0};
side_angle[]   = {0, 0,   -15, -15, 0,   0,   0,   0};
last = #frame_x[] - 1;
wing = 2;
tail = 5;

For f In {0:last}
  x = frame_x[f]; z = frame_z[f]; r = frame_radius[f]; angle = side_angle[f] * Pi / 180;
  centre[f] = newp; Point(centre[f]) = {x, 0, z, f == 0 ? 0.6 * skin_size : skin_size};
  If (r == 0)
    top[f] = centre[f]; side[f] = centre[f]; bottom[f] = centre[f]; upper_arc[f] = 0; lower_arc[f] = 0;
  Else
    top[f] = newp; Point(top[f]) = {x, 0, z + r, skin_size};
    side[f] = newp; Point(side[f]) = {x, r * Cos(angle), z + r * Sin(angle), skin_size};
    bottom[f] = newp; Point(bottom[f]) = {x, 0, z - r, skin_size};
    upper_arc[f] = newc; Circle(upper_arc[f]) = {top[f], centre[f], side[f]};
    lower_arc[f] = newc; Circle(lower_arc[f]) = {side[f], centre[f], bottom[f]};
  EndIf
EndFor

// Gmsh runs a macro only once it has read the whole line, so nothing may follow a Call.

// `curve`: one side of a NACA four-digit section from point `from` to point `to`. `bulge[]` is the direction of that
// side times the relative thickness.
Macro Section
  a[] = Point{from}; b[] = Point{to};
  inner[] = {};
  For i In {1:15}
    s = i / 16;
    half = 5 * (b[0] - a[0]) * (0.2969 * Sqrt(s) - 0.126 * s - 0.3516 * s^2 + 0.2843 * s^3 - 0.1036 * s^4);
    inner[] += newp;
    Point(newp) = {a[0] + s * (b[0] - a[0]), a[1] + s * (b[1] - a[1]) + half * bulge[1],
                   a[2] + s * (b[2] - a[2]) + half * bulge[2]};
  EndFor
  curve = newc; Spline(curve) = {from, inner[], to};
Return

// Adds the patch inside the curves `edges[]` to the skin.
Macro Patch
  loop = newll; Curve Loop(loop) = {edges[]};
  patch = news; Surface(patch) = {loop};
  skin[] += patch;
Return

// `curve`: from point `from` on frame f to point `to` on the next; an ellipse at the nose.
Macro Stringer
  curve = newc;
  If (f == 0)
    Ellipse(curve) = {from, centre[1], from, to};
  Else
    Line(curve) = {from, to};
  EndIf
Return

skin[] = {};
For f In {0:last - 1}
  from = top[f]; to = top[f + 1];
  If (f == tail)
    bulge[] = {0, 0.1, 0}; Call Section;
  Else
    Call Stringer;
  EndIf
  crown[f] = curve;
  from = bottom[f]; to = bottom[f + 1]; Call Stringer;
  keel[f] = curve;
  from = side[f]; to = side[f + 1];
  If (f == wing || f == tail)
    bulge[] = {0, 0, f == wing ? 0.15 : 0.1}; Call Section;
    above[f] = curve;
    bulge[] = {0, 0, -0.1}; Call Section;
    below[f] = curve;
  Else
    Call Stringer;
    above[f] = curve; below[f] = curve;
  EndIf
  edges[] = {crown[f], upper_arc[f + 1], -above[f], -upper_arc[f]}; edges[] -= {0}; Call Patch;
  edges[] = {below[f], lower_arc[f + 1], -keel[f], -lower_arc[f]}; edges[] -= {0}; Call Patch;
EndFor
fuselage[] = skin[];

// ---- Wing, tailplane and fin: ruled panels between sections. Tips are sharp, since the thin faces of a blunt tip
// would set the time step.

// A panel, `cells` wide, from the points `nose` and `end` and the curves `sides[]` between them out to a section with
// its leading edge at `at[]`, of length `chord`, with relative `thickness[]` on each side (none at a tip).
// Leaves `nose`, `end` and `sides[]` on that section.
Macro Panel
  from = newp; Point(from) = {at[0], at[1], at[2]};
  to = newp; Point(to) = {at[0] + chord, at[1], at[2]};
  leading = newc; Line(leading) = {nose, from};
  trailing = newc; Line(trailing) = {end, to};
  leading_edges[] += leading; trailing_edges[] += trailing;
  Transfinite Curve {leading, trailing} = cells + 1 Using Progression 0.6 ^ (1 / cells);
  If (#thickness[] == 0)
    curve = newc; Line(curve) = {from, to};
  EndIf
  For k In {0:#sides[] - 1}
    If (#thickness[] > 0)
      bulge[] = {0, thickness[k] * (at[1] == 0), thickness[k] * (at[1] != 0)}; Call Section;
    EndIf
    Transfinite Curve {sides[k], curve} = 2 * Round(refine) + 1;
    edges[] = {sides[k], trailing, -curve, -leading}; Call Patch;
    If (#thickness[] == 0)  // diagonals must run into a tip's corners, or the two sides would share a triangle there
      Transfinite Surface {patch} = {nose, end, to, from} AlternateRight;
    EndIf
    sides[k] = curve;
  EndFor
  nose = from; end = to;
Return

// Two panels, together `cells` wide, out to a tip of length `tip_chord` at `tip[]`. The second is one cell wide.
Macro PanelsToTip
  a[] = Point{nose}; b[] = Point{end};
  inboard = 0.8 / cells;
  For i In {0:2}
    at[i] = tip[i] + inboard * (a[i] - tip[i]);
  EndFor
  chord = tip_chord + inboard * (b[0] - a[0] - tip_chord);
  cells = cells - 1; Call Panel;
  at[] = tip[]; chord = tip_chord; thickness[] = {}; cells = 1; Call Panel;
Return

tip_chord = 3.5;
leading_edges[] = {}; trailing_edges[] = {};
skin[] = {};
nose = side[wing]; end = side[wing + 1]; sides[] = {above[wing], below[wing]};
at[] = {26.5, 11, -0.2}; chord = 7.5; thickness[] = {0.15, -0.09}; cells = Round(2 * refine); Call Panel;
tip[] = {38.5, 29, 1.4}; thickness[] = {0.07, -0.05}; cells = Round(7 * refine); Call PanelsToTip;
wings[] = skin[];

skin[] = {};
nose = side[tail]; end = side[tail + 1]; sides[] = {above[tail], below[tail]};
tip[] = {58.5, 11, 1.8}; thickness[] = {0.05, -0.05}; cells = Round(3 * refine); Call PanelsToTip;
nose = top[tail]; end = top[tail + 1]; sides[] = {crown[tail]};
tip[] = {59, 0, 12}; thickness[] = {0.05}; cells = Round(3 * refine);
leading_edges[] = {}; trailing_edges[] = {}; Call PanelsToTip;
tails[] = skin[];
outline[] = {crown[{0:tail - 1}], leading_edges[], curve, -trailing_edges[{1, 0}], crown[{tail + 1:last - 1}],
             -keel[{last - 1:0:-1}]};

// ---- The box round the aircraft.
lower[] = {-14, 0, -16};
upper[] = {78, 42, 25};
For k In {0:7}
  corner[k] = newp;
  Point(corner[k]) = {k < 4 ? lower[0] : upper[0], (k % 4 == 1 || k % 4 == 2) ? upper[1] : lower[1],
                      k % 4 < 2 ? lower[2] : upper[2], box_size};
EndFor
For k In {0:3}
  front[k] = newc; Line(front[k]) = {corner[k], corner[(k + 1) % 4]};
  back[k] = newc; Line(back[k]) = {corner[4 + k], corner[4 + (k + 1) % 4]};
  rail[k] = newc; Line(rail[k]) = {corner[k], corner[4 + k]};
EndFor
Transfinite Curve {front[], back[]} = Round(upper[1] / box_size) + 1;
Transfinite Curve {rail[]} = Round((upper[0] - lower[0]) / box_size) + 1;
For k In {0:3}
  loop = newll; Curve Loop(loop) = {front[k], rail[(k + 1) % 4], -back[k], -rail[k]};
  holes[] = {};
  If (k == 3)
    holes[] = {newll}; Curve Loop(holes[0]) = {outline[]};
  EndIf
  box[k] = news; Plane Surface(box[k]) = {loop, holes[]};  // below, outboard, above, and the plane of symmetry
EndFor
loop = newll; Curve Loop(loop) = {front[]}; box[4] = news; Plane Surface(box[4]) = {loop};
loop = newll; Curve Loop(loop) = {back[]}; box[5] = news; Plane Surface(box[5]) = {loop};
Transfinite Surface {box[{0:2}]};
Recombine Surface {box[1]};
Surface Loop(1) = {box[], fuselage[], wings[], tails[]};
Volume(1) = {1};

// ---- Out to the far field, one direction after another, in layers that grow.
margin = 110;
layers = Round(3 * Sqrt(refine));
For k In {0:layers - 1}
  ones[k] = 1;
  heights[k] = (8 ^ ((k + 1) / layers) - 1) / 7;
EndFor
Macro FacesInPlane  // `faces[]`: all surfaces where coordinate `axis` equals `level`
  from[] = {-1e4, -1e4, -1e4}; from[axis] = level - 0.01;
  to[] = {1e4, 1e4, 1e4}; to[axis] = level + 0.01;
  faces[] = Surface In BoundingBox {from[0], from[1], from[2], to[0], to[1], to[2]};
Return
axes[] = {0, 0, 2, 2, 1};
signs[] = {-1, 1, -1, 1, 1};
For k In {0:4}
  axis = axes[k]; level = signs[k] < 0 ? lower[axis] : upper[axis]; Call FacesInPlane;
  shift[] = {0, 0, 0}; shift[axis] = signs[k] * margin;
  Extrude {shift[0], shift[1], shift[2]} { Surface{faces[]}; Layers{{ones[]}, {heights[]}}; Recombine; }
  far_level[k] = level + shift[axis];
EndFor

Physical Surface("fuselage") = {fuselage[]};
Physical Surface("wing") = {wings[]};
Physical Surface("tail") = {tails[]};
axis = 1; level = 0; Call FacesInPlane;
Physical Surface("symmetry") = {faces[]};
far_faces[] = {};
For k In {0:4}
  axis = axes[k]; level = far_level[k]; Call FacesInPlane;
  far_faces[] += faces[];
EndFor
Physical Surface("farfield") = {far_faces[]};
Physical Volume("air") = {Volume{:}};

Mesh.ElementOrder = 2;
Mesh.OptimizeThreshold = 0.5;  // the worst element sets the time step
Mesh.HighOrderOptimize = 1;     // unfolds the curved cells
Mesh.HighOrderThresholdMin = 0.4;
