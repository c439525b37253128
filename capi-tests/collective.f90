! The MPI layer from Fortran: copies the tetrahedra of the file that its argument names, and takes
! each row's number through a halo, a checkpoint and a .pvtu file.
program collective
  use mpi
  use libmeshb8, only: GmfSca, GmfTetrahedra
  use meshport_mpi
  implicit none
  character(500) :: path
  integer(c_int64_t) :: mesh, file, vertices, elements
  integer(c_int64_t), allocatable :: numbers(:), nodes(:), references(:)
  integer :: status

  call MPI_Init(status)
  call get_command_argument(1, path)
  mesh = MeshportMpiRead(MPI_COMM_WORLD, trim(path)//c_null_char, 1, [GmfTetrahedra])
  status = MeshportMpiStat(mesh, MeshportMpiVertices, vertices)
  status = MeshportMpiStat(mesh, 0, elements)
  allocate (numbers(vertices), nodes(4 * elements), references(elements))
  status = MeshportMpiGet(mesh, MeshportMpiVertices, MeshportMpiNumbers, MeshportInt64, &
      numbers, vertices)
  status = MeshportMpiGet(mesh, 0, MeshportMpiValues, MeshportInt64, nodes, 4 * elements)
  status = MeshportMpiGet(mesh, 0, MeshportMpiReferences, MeshportInt64, references, elements)
  nodes(:) = numbers(nodes)
  file = MeshportMpiCreate(MPI_COMM_WORLD, 'copy.meshb'//c_null_char, 3, 3)
  status = MeshportMpiWrite(file, GmfTetrahedra, elements, MeshportInt64, nodes, &
      4 * elements, references)
  if (MeshportMpiClose(file) == 0) error stop MeshportText(MeshportLastError())

  call check(MeshportMpiSetWeights(mesh, 0, MeshportInt64, references + 1, elements))
  call check(MeshportMpiPartition(mesh, MeshportMpiByBisection))
  call check(MeshportMpiAddHalo(mesh, MeshportMpiSharedFace, 1))
  call save_numbers(exchanged_numbers(MeshportMpiVertices), exchanged_numbers(0))

  call check(MeshportMpiClose(mesh))
  call MPI_Finalize(status)

contains

  subroutine check(outcome)
    integer(c_int), intent(in) :: outcome
    if (outcome == 0) error stop MeshportText(MeshportLastError())
  end subroutine

  ! The ghosts that the lists name get their numbers only from their owners.
  function exchanged_numbers(block) result(reals)
    integer(c_int), intent(in) :: block
    real(c_double), allocatable :: reals(:)
    integer(c_int64_t) :: count, neighbour_count, length
    integer(c_int32_t), allocatable :: own(:), rows(:)
    integer(c_int32_t) :: neighbours(16)
    integer :: at

    call check(MeshportMpiStat(mesh, block, count))
    allocate (own(count), rows(count))
    call check(MeshportMpiGet(mesh, block, MeshportMpiNumbers, MeshportInt32, own, count))
    reals = own

    call check(MeshportMpiGetNeighbours(mesh, neighbour_count, MeshportInt32, neighbours, 16_c_int64_t))
    do at = 1, int(neighbour_count)
      call check(MeshportMpiGetList(mesh, block, MeshportMpiReceived, neighbours(at), length, &
          MeshportInt32, rows, count))
      reals(rows(:length)) = -1
    end do

    call check(MeshportMpiExchange(mesh, block, 1, MeshportDouble, reals, count))
    if (any(nint(reals) /= own)) error stop 'a ghost has a wrong value'
  end function

  subroutine save_numbers(on_vertices, on_cells)
    real(c_double), intent(in) :: on_vertices(:), on_cells(:)
    character(*), parameter :: name = 'numbers.solb'//c_null_char
    real(c_double) :: back(size(on_vertices))
    integer(c_int64_t) :: count

    count = size(on_vertices)
    file = MeshportMpiCreate(MPI_COMM_WORLD, name, 3, 3)
    call check(MeshportMpiWriteAtVertices(file, mesh, 1, [GmfSca], on_vertices, count))
    call check(MeshportMpiWriteAtCells(file, mesh, 0, 1, [GmfSca], on_cells, &
        size(on_cells, kind=c_int64_t)))
    call check(MeshportMpiClose(file))

    call check(MeshportMpiReadAtVertices(mesh, name, MeshportDouble, back, count))
    if (any(nint(back) /= nint(on_vertices))) error stop 'the restart has a wrong value'

    file = MeshportMpiCreatePieces(mesh, 'numbers.pvtu'//c_null_char)
    call check(MeshportMpiAddField(file, MeshportMpiVertices, 'number'//c_null_char, GmfSca, &
        MeshportDouble, back, count))
    call check(MeshportMpiClose(file))
  end subroutine
end program
