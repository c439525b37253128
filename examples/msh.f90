! Writes two triangles with their references to square.msh, and reads one group back.
program square
  use meshport_msh
  implicit none
  integer, parameter :: long = c_int64_t
  real(c_double), parameter :: points(2, 4) = reshape([0, 0, 1, 0, 1, 1, 0, 1], [2, 4])
  integer(c_int), parameter :: triangles(3, 2) = reshape([1, 2, 3, 1, 3, 4], [3, 2])
  integer(c_int) :: nodes(3), group, status
  integer(long) :: file

  file = MshCreate('square.msh'//c_null_char, 41, 0)
  status = MshAddNodes(file, 2, 4_long, MeshportDouble, points, size(points, kind=long))
  status = MshAddElements(file, MshTriangle, 1, 2_long, MeshportInt32, triangles, 6_long, [10, 20])
  status = MshAddGroupName(file, 2, 20, 'upper'//c_null_char)
  if (MshClose(file) == 0) error stop MeshportText(MeshportLastError())

  file = MshOpen('square.msh'//c_null_char)
  group = MshFindGroup(file, 2, 'upper'//c_null_char)
  status = MshGetElements(file, MshTriangle, group, 1, 0_long, 1_long, MeshportInt32, nodes, 3_long)
  print '(a, 3(1x, i0))', 'upper:', nodes
  status = MshClose(file)
end program
