! Writes two triangles with their references to square.msh, and reads one group back.
program square
  use meshport_msh
  implicit none

  ! Handles, counts and capacities have 64 bits.
  integer, parameter :: long = c_int64_t
  integer(c_int), parameter :: dimension = 2, cell_size = 3, index_base = 1
  integer(c_int), parameter :: lower_group = 10, upper_group = 20

  call write_square('square.msh')
  call print_upper_triangle('square.msh')

contains

  subroutine write_square(path)
    character(*), intent(in) :: path
    integer(c_int), parameter :: version_4_1 = 41, is_binary = 0
    integer(long), parameter :: node_count = 4, cell_count = 2
    real(c_double), parameter :: points(dimension, node_count) = &
      reshape([0, 0, 1, 0, 1, 1, 0, 1], [integer(long) :: dimension, node_count])
    integer(c_int), parameter :: triangles(cell_size, cell_count) = &
      reshape([1, 2, 3, 1, 3, 4], [integer(long) :: cell_size, cell_count])
    integer(c_int), parameter :: references(cell_count) = [lower_group, upper_group]
    integer(long) :: file

    file = MshCreate(path//c_null_char, version_4_1, is_binary)
    if (file == 0) call fail()

    ! An array is its type, the array itself, and its capacity in values.
    call check(MshAddNodes(file, dimension, node_count, &
                           MeshportDouble, points, size(points, kind=long)))
    call check(MshAddElements(file, MshTriangle, index_base, cell_count, &
                              MeshportInt32, triangles, size(triangles, kind=long), references))
    call check(MshAddGroupName(file, dimension, upper_group, 'upper'//c_null_char))

    call check(MshClose(file))
  end subroutine

  subroutine print_upper_triangle(path)
    character(*), intent(in) :: path
    integer(long), parameter :: first_row = 0, row_count = 1
    integer(c_int) :: nodes(cell_size)
    integer(c_int) :: group
    integer(long) :: file

    file = MshOpen(path//c_null_char)
    if (file == 0) call fail()

    group = MshFindGroup(file, dimension, 'upper'//c_null_char)
    if (group == 0) call fail()

    call check(MshGetElements(file, MshTriangle, group, index_base, first_row, row_count, &
                              MeshportInt32, nodes, size(nodes, kind=long)))
    print '(a, 3(1x, i0))', 'upper:', nodes

    call check(MshClose(file))
  end subroutine

  subroutine check(status)
    integer(c_int), intent(in) :: status

    if (status == 0) call fail()
  end subroutine

  subroutine fail()
    error stop MeshportText(MeshportLastError())
  end subroutine

end program
