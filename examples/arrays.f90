! Reads a mesh of any format, and writes it again with each tetrahedron's height as a field.
! Usage: arrays INPUT OUTPUT
program arrays
  use meshport_arrays
  implicit none
  type(meshport_file) :: file
  real(c_double), allocatable :: points(:, :), heights(:)
  integer, allocatable :: tetrahedra(:, :), references(:)
  character(500) :: input, output, message
  integer :: cell, status

  call get_command_argument(1, input)
  call get_command_argument(2, output)

  ! Without stat, as in the calls after this one, a failure ends the program.
  call meshport_open(file, input, stat=status, errmsg=message)
  if (status /= 0) error stop 'cannot start: '//trim(message)

  call meshport_read_points(file, points)
  call meshport_read_cells(file, GmfTetrahedra, tetrahedra)
  call meshport_read_references(file, GmfTetrahedra, references)
  call meshport_close(file)

  heights = [(sum(points(3, tetrahedra(:, cell))) / 4, cell=1, size(tetrahedra, 2))]

  call meshport_create(file, output, dimension=3)
  call meshport_write_points(file, points)
  call meshport_write_cells(file, GmfTetrahedra, tetrahedra, references)
  call meshport_write_solution(file, GmfSolAtTetrahedra, heights)
  call meshport_close(file)
end program
