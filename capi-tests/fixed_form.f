! Every Fortran 77 entry point, in fixed form. It writes the file that
! its argument names, and reads it back.
      program fixed
      implicit none
      include 'libmeshb8.ins'
      integer(selected_int_kind(18)) file
      character(80) name, text
      integer version, dim, none(1), ref, refs(3), nodes(6,1), keyword
      integer fields, reals, types(gmfmaxtyp), degree, count, map(0:3)
      integer mine(3,6), theirs(3,6), ints(6)
      double precision points(2,3), back(2,3), row(6)
      data points /0d0, 0d0, 1.5d0, 0d0, 0d0, 2.5d0/, map /0,3,2,1/
      data refs /4, 5, 6/, ints /1, 2, 3, 4, 5, 6/
      data mine /2,0,0, 0,2,0, 0,0,2, 1,1,0, 0,1,1, 1,0,1/
      data theirs /2,0,0, 0,2,0, 0,0,2, 1,0,1, 0,1,1, 1,1,0/

      call get_command_argument(1, name)
      file = gmfopenmeshf77(name, gmfwrite, 2, 2)
      call check(gmfsetkwdf77(file, gmfvertices, 3, 0, none, 0, 0))
      call check(gmfsetblockf77(file, gmfvertices, 1, 3, 0, none,
     &  none, none, points(1,1), points(1,3), refs(1), refs(3)))
      call check(gmfsetkwdf77(file, gmftrianglesp2, 1, 0, none, 0, 0))
      call check(gmfsetlinef77(file, gmftrianglesp2, ints, row, 9))
      types(1) = gmfvec
      row = [1d0, 2d0, 3d0, 4d0, 5d0, 6.5d0]
      call check(gmfsetkwdf77(file, gmfhosolattrianglesp2, 1, 1, types,
     &  1, 3))
      call check(gmfsetlinef77(file, gmfhosolattrianglesp2, none, row,
     &  0))
      call check(gmfsetkwdf77(file, gmfreferencestrings, 1, 0, none, 0,
     &  0))
      call check(gmfsetreferencestringf77(file, gmfedges, 7, 'a wall'))
      call check(gmfclosemeshf77(file))

      file = gmfopenmeshf77(name, gmfread, version, dim)
      call check(gmfgetblockf77(file, gmfvertices, 1, 3, gmfint, map,
     &  none, none, back(1,1), back(1,3), refs(1), refs(3)))
      if (any(back(:,3:1:-1) /= points) .or. refs(1) /= 6) stop 2
      call check(gmfsethonodesorderingf77(file, gmftrianglesp2, mine,
     &  theirs))
      call check(gmfgetblockf77(file, gmftrianglesp2, 1, 1, 0, none,
     &  nodes, nodes, row(1), row(1), ref, ref))
      if (any(nodes(:,1) /= [1, 2, 3, 6, 5, 4]) .or. ref /= 9) stop 3
      call check(gmfstatkwdf77(file, gmfhosolattrianglesp2, fields,
     &  reals, types, degree, count))
      if (any([fields, reals, degree, count] /= [1, 6, 1, 3])) stop 4
      row = 0
      call check(gmfgotokwdf77(file, gmfhosolattrianglesp2))
      call check(gmfgetlinef77(file, gmfhosolattrianglesp2, none, row,
     &  ref))
      call check(gmfgotokwdf77(file, gmfreferencestrings))
      call check(gmfgetreferencestringf77(file, keyword, ref, text))
      if (text /= 'a wall' .or. ref /= 7 .or. row(6) /= 6.5d0) stop 5
      call check(gmfclosemeshf77(file))
      end

      subroutine check(outcome)
      integer outcome
      if (outcome == 0) error stop 1
      end
