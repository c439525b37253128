! libMeshb 8's Fortran 90 interface to meshport, which is libMeshb 7's under another name.

module libmeshb8
  use libmeshb7
  implicit none
end module
