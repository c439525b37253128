! Checks and renumbers arrays that count from 1, and converts and compares a file.
program check_mesh
  use meshport_mesh
  implicit none

  real(c_double) :: points(3, 5)
  integer(c_int32_t) :: cells(4, 2), flawed(2), order(5)
  integer(c_int64_t) :: mesh, comparison, count
  integer :: place

  points = reshape([0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, -1], shape(points))
  cells = reshape([1, 2, 3, 4, 1, 2, 3, 5], shape(cells))

  mesh = MeshportMeshCreate(3, 5_c_int64_t, MeshportDouble, points, 15_c_int64_t)
  if (MeshportMeshAddCells(mesh, MeshportTetrahedra, 7_c_int64_t, 1_c_int64_t, 2_c_int64_t, &
                           MeshportInt32, cells, 8_c_int64_t) == 0) error stop 1

  if (MeshportMeshCheck(mesh) /= 0) error stop 2
  print '(a)', MeshportText(MeshportMeshStatFlaw(mesh, MeshportFlawInverted, count))

  if (MeshportMeshGetFlawed(mesh, MeshportFlawInverted, MeshportTetrahedra, 1, &
                            MeshportInt32, flawed, 2_c_int64_t) /= count) error stop 3
  if (flawed(1) /= 2) error stop 4

  if (MeshportMeshGetOrder(mesh, MeshportOrderHilbert, MeshportVertices, 1, &
                           MeshportInt32, order, 5_c_int64_t) == 0) error stop 5
  if (.not. all([(any(order == place), place = 1, 5)])) error stop 6
  if (MeshportMeshClose(mesh) == 0) error stop 7

  if (MeshportConvert('in.mesh'//c_null_char, 'out.vtu'//c_null_char, MeshportOrderRcm) == 0) error stop 8
  comparison = MeshportDiff('in.mesh'//c_null_char, 'out.vtu'//c_null_char, 0.0_c_double)
  if (MeshportText(MeshportDiffGetDifference(comparison)) /= '') error stop 9
  if (MeshportDiffClose(comparison) == 0) error stop 10
end program
