! The module meshport_arrays: every kind of array, sections, and failures.
program typed
  use meshport_arrays
  implicit none
  type(meshport_file) :: file
  real(c_double) :: wide(5, 8), solution(4, 4), part(2, 6)
  real(c_float), allocatable :: floats(:, :), scalars(:)
  real(c_double), allocatable :: doubles(:, :)
  integer(c_int64_t), allocatable :: longs(:, :)
  integer(c_int32_t), allocatable :: shorts(:)
  character(200) :: message
  integer :: at, status

  wide = reshape([(real(at, c_double), at=1, 40)], [5, 8])
  solution = wide(:4, :4) / 3

  call meshport_create(file, 'typed.meshb   ', 2, version=3)
  call meshport_write_points(file, wide(1:3:2, ::2), [7, 8, 9, 10])
  call meshport_write_cells(file, GmfTriangles, transpose(reshape([1, 2, 2, 3, 4, 4], [2, 3])))
  call meshport_write_solution(file, GmfSolAtVertices, solution, [GmfSca, GmfSymMat])
  call meshport_write_solution(file, GmfSolAtTriangles, real(wide(5, 2:1:-1), c_float))
  call meshport_close(file)

  call meshport_open(file, 'typed.meshb', stat=status)
  call check(status == 0 .and. file%dimension == 2 .and. meshport_count(file, GmfEdges) == 0)
  call meshport_read_points(file, floats)
  call check(all(shape(floats) == [2, 4]) .and. all(floats == wide(1:3:2, ::2)))
  call meshport_read_cells(file, GmfTriangles, longs)
  call check(all(longs == reshape([1, 2, 4, 2, 3, 4], [3, 2])))
  call meshport_read_references(file, GmfVertices, shorts)
  call check(all(shorts == [7, 8, 9, 10]))
  call meshport_read_solution(file, GmfSolAtVertices, doubles)
  call check(all(doubles == solution))
  call meshport_read_solution(file, GmfSolAtTriangles, scalars)
  call check(all(scalars == [10.0, 5.0]))

  part = 0
  call meshport_read_lines(file, GmfVertices, part(:, 5:1:-2), first=2)
  call check(all(part(:, 5:1:-2) == wide(1:3:2, 3::2)) .and. all(part(:, 2::2) == 0))

  call meshport_read_solution(file, GmfSolAtVertices, scalars, stat=status, errmsg=message)
  call fails(MeshportErrorUsage, 'typed.meshb: values in a line: the array has 1, where 4 are')
  call meshport_read_cells(file, GmfTetrahedra, longs, stat=status, errmsg=message)
  call fails(MeshportErrorAbsent, 'has no Tetrahedra')
  call meshport_read_lines(file, GmfVertices, part, stat=status, errmsg=message)
  call fails(MeshportErrorUsage, 'Vertices')
  call meshport_close(file)

  ! An array that is the wrong way round has enough values, and would be garbage.
  call meshport_create(file, 'typed.meshb', 2)
  call meshport_write_points(file, transpose(floats), stat=status, errmsg=message)
  call fails(MeshportErrorUsage, 'the array has 4, where 2 are needed')
  call meshport_close(file, stat=status)
  call check(status /= 0)

  call meshport_open(file, 'named.msh')
  call meshport_read_solution(file, GmfSolAtVertices, doubles, name='place')
  call meshport_read_solution(file, GmfSolAtVertices, scalars, name='height')
  call meshport_read_points(file, floats)
  call check(all(doubles == floats) .and. all(scalars == floats(3, :)))
  call meshport_read_solution(file, GmfSolAtVertices, scalars, 'speed', status, message)
  call fails(MeshportErrorAbsent, 'has no field "speed"')
  call meshport_close(file)

  call meshport_open(file, 'absent.mesh')

contains

  subroutine check(holds)
    logical, intent(in) :: holds
    if (.not. holds) error stop 'a value is wrong'
  end subroutine

  subroutine fails(cause, words)
    integer(c_int), intent(in) :: cause
    character(*), intent(in) :: words
    if (status /= cause .or. index(message, words) == 0) error stop 'not expected: '//message
  end subroutine
end program
