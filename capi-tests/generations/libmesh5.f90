! libmesh5's Fortran, which has a name for each kind of line: copies in.meshb to out.meshb.

program copy
  implicit none

  integer, parameter :: gmfread = 1, gmfwrite = 2
  integer, parameter :: gmfvertices = 4, gmftriangles = 6, gmfsolatvertices = 62
  integer, external :: gmfopenmeshf77, gmfclosemeshf77, gmfstatkwdf77, gmfgotokwdf77, gmfsetkwdf77

  ! Whatever follows a handle must not be taken for its upper half.
  integer :: files(3) = -1
  integer :: version, dimension, row, reference, nodes(3)
  real(8) :: x, y, z, values(4)

  files(1) = gmfopenmeshf77('in.meshb', gmfread, version, dimension)
  files(2) = gmfopenmeshf77('out.meshb', gmfwrite, version, dimension)
  if (any(files == 0)) error stop 'cannot open'

  do row = 1, begin(gmfvertices)
    call gmfgetvertex3dr8(files(1), x, y, z, reference)
    call gmfsetvertex3dr8(files(2), x, y, z, reference)
  end do

  do row = 1, begin(gmftriangles)
    call gmfgettriangle(files(1), nodes(1), nodes(2), nodes(3), reference)
    call gmfsettriangle(files(2), nodes(1), nodes(2), nodes(3), reference)
  end do

  do row = 1, begin(gmfsolatvertices)
    call gmfgetsolatvertexr8(files(1), values)
    call gmfsetsolatvertexr8(files(2), values)
  end do

  if (gmfclosemeshf77(files(1)) == 0) error stop 'cannot close the input'
  if (gmfclosemeshf77(files(2)) == 0) error stop 'cannot close the output'

contains

  integer function begin(keyword) result(rows)
    integer, intent(in) :: keyword
    integer :: fields, reals, types(1000)

    fields = 0
    rows = gmfstatkwdf77(files(1), keyword, fields, reals, types)
    if (gmfgotokwdf77(files(1), keyword) /= 0) error stop 'cannot go to the keyword'
    if (gmfsetkwdf77(files(2), keyword, rows, fields, types) /= rows) error stop 'cannot begin'
  end function
end program
