! As copy_mesh.c, through libMeshb's Fortran 90 module.
program copy_mesh
  use libmeshb7
  implicit none
  character(500) :: source, destination
  integer(int64) :: input, output
  integer :: version, dimension, lines, line, nodes(3), reference
  integer, allocatable :: tetrahedra(:, :), references(:)
  real(real64) :: point(3)

  call get_command_argument(1, source)
  call get_command_argument(2, destination)
  input = GmfOpenMeshF90(source, GmfRead, version, dimension)
  output = GmfOpenMeshF90(destination, GmfWrite, version, dimension)
  lines = GmfStatKwdF90(input, GmfVertices)
  call check(GmfGotoKwdF90(input, GmfVertices) * GmfSetKwdF90(output, GmfVertices, lines))
  do line = 1, lines
    call check(GmfGetLineF90(input, GmfVertices, point, reference))
    call check(GmfSetLineF90(output, GmfVertices, point, reference))
  end do
  lines = GmfStatKwdF90(input, GmfTriangles)
  if (lines > 0) call check(GmfGotoKwdF90(input, GmfTriangles) * GmfSetKwdF90(output, &
      GmfTriangles, lines))
  do line = 1, lines
    call check(GmfGetLineF90(input, GmfTriangles, nodes, reference))
    call check(GmfSetLineF90(output, GmfTriangles, nodes, reference))
  end do
  lines = GmfStatKwdF90(input, GmfTetrahedra)
  allocate (tetrahedra(4, lines), references(lines))
  call check(GmfGetBlockF90(input, GmfTetrahedra, 1, lines, tetrahedra, references))
  call check(GmfSetKwdF90(output, GmfTetrahedra, lines))
  call check(GmfSetBlockF90(output, GmfTetrahedra, 1, lines, tetrahedra, references))
  call check(GmfCloseMeshF90(input) * GmfCloseMeshF90(output))
  deallocate (tetrahedra, references)

contains

  subroutine check(outcome)
    integer, intent(in) :: outcome
    if (outcome == 0) error stop 1
  end subroutine
end program
