! The module meshport_arrays_mpi, on the mesh that its argument names. It needs no module of MPI's,
! which would be for one compiler and one size of integers.
program typed_mpi
  use meshport_arrays_mpi
  implicit none
  type(meshport_part) :: part
  type(meshport_shared_file) :: file
  real(c_double), allocatable :: points(:, :), values(:, :), counts(:)
  real(c_float), allocatable :: back(:, :)
  integer, allocatable :: cells(:, :), owners(:), numbers(:)
  character(500) :: path, message
  integer(c_int) :: world, rank
  integer :: at, status

  interface
    subroutine start_mpi(world, rank) bind(C)
      import
      integer(c_int), intent(out) :: world, rank
    end subroutine

    subroutine end_mpi() bind(C)
    end subroutine
  end interface

  call start_mpi(world, rank)
  call get_command_argument(1, path)

  call meshport_open(part, world, path, [GmfTriangles, GmfTetrahedra])
  call meshport_read_labels(part, GmfTetrahedra, MeshportMpiNumbers, numbers)
  call meshport_set_ranks(part, GmfTetrahedra, modulo(numbers, 2))
  call meshport_partition(part, MeshportMpiByGivenRanks)
  call meshport_read_labels(part, GmfTetrahedra, MeshportMpiNumbers, numbers)
  call check(all(modulo(numbers, 2) == rank))

  call meshport_set_weights(part, GmfTetrahedra, numbers)
  call meshport_partition(part)
  call meshport_add_halo(part, MeshportMpiSharedVertex, 1)
  call meshport_read_points(part, points)
  call meshport_read_cells(part, GmfTetrahedra, cells)
  call meshport_read_labels(part, GmfVertices, MeshportMpiOwners, owners)
  call check(size(cells, 1) == 4 .and. maxval(cells) == size(points, 2))

  allocate (values(6, size(points, 2)), source=-1.0_c_double)
  do at = 1, size(points, 2)
    if (owners(at) == rank) values(::2, at) = points(:, at)
  end do
  call meshport_exchange(part, GmfVertices, values(::2, :))
  call check(all(values(::2, :) == points) .and. all(values(2::2, :) == -1))

  counts = merge(1, 0, owners == rank)
  call meshport_sum(part, counts)
  call check(all(counts == 1))

  call meshport_create(file, world, 'places.solb', 3)
  call meshport_write_solution(file, part, GmfVertices, values(::2, :), [GmfVec])
  call meshport_close(file)
  call meshport_read_solution(part, GmfVertices, 'places.solb', back)
  call check(all(back == real(points, c_float)))

  call meshport_create_pieces(file, part, 'places.pvtu')
  call meshport_add_field(file, part, GmfVertices, 'place', back)
  call meshport_close(file)

  call meshport_read_solution(part, GmfVertices, 'places.solb', counts, stat=status)
  call check(status == MeshportErrorUsage)
  call meshport_exchange(part, GmfPrisms, counts, stat=status, errmsg=message)
  call check(status == MeshportErrorUsage .and. index(message, 'no such block') > 0)

  call meshport_close(part)
  call end_mpi()

contains

  subroutine check(holds)
    logical, intent(in) :: holds
    if (.not. holds) error stop 'a value is wrong'
  end subroutine
end program
