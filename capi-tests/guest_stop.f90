! Writes one keyword of a.meshb, and stops in the way that its argument names.
program guest_stop
  use libmeshb8
  implicit none
  integer(8) :: file
  integer :: reference = 0
  real(8) :: point(3) = [1d0, 2d0, 3d0]
  character(8) :: way

  file = GmfOpenMeshF90('a.meshb', GmfWrite, 2, 3)
  if (GmfSetKwdF90(file, GmfVertices, 1) == 0) error stop 9
  if (GmfSetLineF90(file, GmfVertices, point, reference) == 0) error stop 9

  call get_command_argument(1, way)
  if (way == 'error') error stop
  if (way == 'code') stop 3
  stop
end program
