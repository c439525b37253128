! The Fortran 90 module with libMeshb's argument names, and the parallel protocol.
program by_keyword
  use libmeshb8
  implicit none
  integer(int64) :: unit
  integer :: version, dimension, part, fields(9), field_count, stride, order, node_count, step
  real(real64) :: values(6, 4), flat(24), time

  values = reshape([(0.5d0 * part, part=1, 24)], shape(values))
  version = 3
  dimension = 2
  unit = GmfOpenMeshF90(name='serial.solb', GmfKey=GmfWrite, ver=version, dim=dimension)
  call begin()
  call check(GmfSetBlockF90(unit=unit, GmfKey=GmfHOSolAtTrianglesP1, ad0=1, ad1=4, Tab=values))
  call check(GmfCloseMeshF90(unit=unit))

  unit = GmfOpenMeshF90('parallel.solb', GmfWrite, version, dimension)
  call begin()
  call check(GmfCloseUnfinishedMeshF90(unit))
  do part = 3, 1, -2
    unit = GmfOpenMeshF90('parallel.solb', GmfStartParallelWrite, version, dimension)
    call check(GmfSetBlockF90(unit, GmfHOSolAtTrianglesP1, part, part + 1, values(:, &
        part:part + 1)))
    call check(gmfcloseunfinishedmeshf77(unit))
  end do
  unit = GmfOpenMeshF90('parallel.solb', GmfStopParallelWrite, version, dimension)
  call check(GmfCloseMeshF90(unit))

  unit = GmfOpenMeshF90('parallel.solb', GmfRead, version, dimension)
  call check(GmfStatKwdF90(unit=unit, GmfKey=GmfHOSolAtTrianglesP1, NmbFields=field_count, &
                           strd=stride, fields=fields, ord=order, nNod=node_count))
  call check(GmfGetBlockF90(unit=unit, GmfKey=GmfHOSolAtTrianglesP1, ad0=1, ad1=4, &
      strd=stride, Tab=flat))
  if (any(flat /= [values]) .or. any([field_count, order, node_count] /= [1, 1, 3])) error stop 2
  call check(GmfGotoKwdF90(unit=unit, GmfKey=GmfIterations))
  call check(GmfGetLineF90(unit=unit, GmfKey=GmfIterations, Tab=step))
  call check(GmfGotoKwdF90(unit, GmfTime))
  call check(GmfGetLineF90(unit, GmfTime, time))
  if (step /= 7 .or. time /= 1.5d0) error stop 3
  if (GmfGetBlockF90(unit, GmfHOSolAtTrianglesP1, 1, 4, values(:, :3)) /= 0) error stop 4
  call check(GmfCloseMeshF90(unit))

contains

  subroutine begin()
    call check(GmfSetKwdF90(unit=unit, GmfKey=GmfHOSolAtTrianglesP1, Nmb=4, NmbFields=1, &
        fields=[GmfVec], &
                            ord=1, nNod=3, fieldNames=['wind'], iter=7, time=1.5d0))
  end subroutine

  subroutine check(outcome)
    integer, intent(in) :: outcome
    if (outcome == 0) error stop 1
  end subroutine
end program
