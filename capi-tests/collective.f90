! The MPI layer from Fortran: copies the tetrahedra of the file that its argument names.
program collective
  use mpi
  use libmeshb8, only: GmfTetrahedra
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
  status = MeshportMpiClose(mesh)
  call MPI_Finalize(status)
end program
