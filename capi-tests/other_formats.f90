! The modules of STH, IGA and HybMesh, on the files that the C examples write.
program other_formats
  use meshport_sth
  use meshport_iga
  use meshport_hybmesh
  implicit none
  integer, parameter :: long = c_int64_t
  integer(long) :: file, count
  integer(c_int) :: edge_counts(4), types(5)
  real(c_double) :: found(3, 3)
  real(c_double), pointer :: vertices(:, :)

  file = SthOpen('one.sth'//c_null_char)
  if (SthStat(file, vertex_count=count) == 0) error stop 1
  call c_f_pointer(SthMapVertices(file), vertices, [3_long, count])
  if (vertices(3, 4) /= 2) error stop 2
  if (SthClose(file) == 0) error stop 3

  file = IgaOpen('patch.iga'//c_null_char)
  if (MeshportText(IgaStatSurface(file, 0)) /= 'tspline-g0') error stop 4
  if (IgaStatElement(file, 0, 0_long, count, edge_counts=edge_counts) == 0) error stop 5
  if (IgaEvaluate(file, 0, 0_long, 1d0, 0.5d0, MeshportDouble, found, 9_long) == 0) error stop 6
  if (any(found(:, 1) /= [2, 1, 2]) .or. any(edge_counts /= 1) .or. count /= 4) error stop 7
  if (IgaClose(file) == 0) error stop 8

  file = HybOpen('square.hmg'//c_null_char)
  count = HybCount(file, 0, HybEdges)
  if (HybGetArray(file, 0, HybBoundaryTypes, 0_long, count, MeshportInt32, types, &
      5_long) == 0) error stop 9
  if (sum(types) /= 7) error stop 10
  if (HybClose(file) == 0) error stop 11
end program
