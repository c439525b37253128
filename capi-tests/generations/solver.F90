! solver.c in the Fortran of libmesh6 to libMeshb 7.69: `solver read|write WAY FILE`.
!
! Those calls have no fixed arguments. Each use below gets its call as an argument, since a
! compiler refuses one name with several lists. Rows count from 8, as in solver.c.

#if GENERATION == 605
#define HANDLE_KIND 4
#else
#define HANDLE_KIND 8
#endif

#if GENERATION < 721
#define OTHER first + 1
#else
#define OTHER last
#endif

! What a block call has between its keyword and its groups.
#if GENERATION == 605
#define HEAD(callback)
#elif GENERATION < 721
#define HEAD(callback) callback,
#else
#define HEAD(callback) 1_8, int(rows, 8), 0, %val(0_8), callback,
#endif

#if GENERATION < 726
#define NO_CALLBACK 0
#else
#define NO_CALLBACK %val(0_8)
#endif

module mesh
  implicit none

  integer, parameter :: gmfread = 1, gmfwrite = 2, gmfsca = 1, gmfvec = 2
  integer, parameter :: gmfdouble = 2, gmfint = 3, gmfdoublevec = 6, gmfintvec = 7
  integer, parameter :: gmfvertices = 4, gmftriangles = 6, gmfsolatvertices = 62
  integer, parameter :: refused = 3, rows = 40, first = 8, last = first + rows - 1

  real(8) :: points(3, first:last) = 0, solution(4, first:last) = 0
  integer :: references(first:last) = 0, triangles(4, first:last) = 0
  integer(HANDLE_KIND) :: file
  logical :: is_reading

contains

  subroutine check(holds)
    logical, intent(in) :: holds

    if (.not. holds) error stop 1
  end subroutine

  subroutine end_block(status)
    integer, intent(in) :: status

    if (status == 0) stop refused
  end subroutine

  ! Fills the arrays for writing, or checks them after reading.
  subroutine settle()
    integer :: row, column
    real(8) :: point(3), values(4)
    integer :: nodes(4)

    do row = first, last
      point = [(row / 3d0 + column, column = 0, 2)]
      values = [(row - column / 7d0, column = 0, 3)]
      nodes = [(10 * row + column, column = 0, 3)]

      if (is_reading) then
        call check(all(points(:, row) == point) .and. references(row) == -row)
        call check(all(triangles(:, row) == nodes) .and. all(solution(:, row) == values))
      else
        points(:, row) = point
        references(row) = -row
        triangles(:, row) = nodes
        solution(:, row) = values
      end if
    end do
  end subroutine

  subroutine begin_plain(keyword, describe, go_to, announce)
    integer, intent(in) :: keyword
    integer, external :: describe, go_to, announce

    if (is_reading) then
      call check(describe(file, keyword) == rows)
      call check(go_to(file, keyword) /= 0)
    else
      call check(announce(file, keyword, rows) /= 0)
    end if
  end subroutine

  subroutine begin_solution(describe, go_to, announce)
    integer, external :: describe, go_to, announce
    integer :: fields, reals, types(1000)

    if (is_reading) then
      call check(describe(file, gmfsolatvertices, fields, reals, types) == rows)
      call check(fields == 2 .and. reals == 4 .and. all(types(:2) == [gmfsca, gmfvec]))
      call check(go_to(file, gmfsolatvertices) /= 0)
    else
      call check(announce(file, gmfsolatvertices, rows, 2, [gmfsca, gmfvec]) /= 0)
    end if
  end subroutine

  subroutine begin(keyword)
    integer, intent(in) :: keyword
    integer, external :: gmfstatkwd, gmfgotokwd, gmfsetkwd

    if (keyword == gmfsolatvertices) then
      call begin_solution(gmfstatkwd, gmfgotokwd, gmfsetkwd)
    else
      call begin_plain(keyword, gmfstatkwd, gmfgotokwd, gmfsetkwd)
    end if
  end subroutine

  subroutine by_lines(of_vertex, of_triangle, of_solution)
    integer, external :: of_vertex, of_triangle, of_solution
    integer :: row

    call begin(gmfvertices)
    do row = first, last
      call check(of_vertex(file, gmfvertices, points(1, row), points(2, row), points(3, row), &
                           references(row)) /= 0)
    end do

    call begin(gmftriangles)
    do row = first, last
      call check(of_triangle(file, gmftriangles, triangles(1, row), triangles(2, row), &
                             triangles(3, row), triangles(4, row)) /= 0)
    end do

    call begin(gmfsolatvertices)
    do row = first, last
      call check(of_solution(file, gmfsolatvertices, solution(1, row)) /= 0)
    end do
  end subroutine

  subroutine count_lines(from, to, lines)
    integer(8), intent(in) :: from, to
    integer(8), intent(inout) :: lines

    lines = lines + to - from + 1
  end subroutine

  subroutine by_blocks(of_vertices, of_triangles, of_solution)
    integer, external :: of_vertices, of_triangles, of_solution
    integer(8) :: lines

    lines = 0
    call begin(gmfvertices)
    call end_block(of_vertices(file, gmfvertices, HEAD(count_lines) &
#if GENERATION > 605
                               1, lines, &
#endif
                               gmfdouble, points(1, first), points(1, OTHER), &
                               gmfdouble, points(2, first), points(2, OTHER), &
                               gmfdouble, points(3, first), points(3, OTHER), &
                               gmfint, references(first), references(OTHER)))
    call check(lines == merge(0, rows, GENERATION == 605))

    call begin(gmftriangles)
    call end_block(of_triangles(file, gmftriangles, HEAD(NO_CALLBACK) &
#if GENERATION >= 750
                                gmfintvec, 4, triangles(1, first), triangles(1, OTHER)))
#else
                                gmfint, triangles(1, first), triangles(1, OTHER), &
                                gmfint, triangles(2, first), triangles(2, OTHER), &
                                gmfint, triangles(3, first), triangles(3, OTHER), &
                                gmfint, triangles(4, first), triangles(4, OTHER)))
#endif

    call begin(gmfsolatvertices)
    call end_block(of_solution(file, gmfsolatvertices, HEAD(NO_CALLBACK) &
#if GENERATION >= 750
                               gmfdoublevec, 4, solution(1, first), solution(1, OTHER)))
#elif GENERATION == 605 || GENERATION >= 729
                               gmfdouble, solution(1, first), solution(1, OTHER)))
#else
                               gmfdouble, solution(1, first), solution(1, OTHER), &
                               gmfdouble, solution(2, first), solution(2, OTHER), &
                               gmfdouble, solution(3, first), solution(3, OTHER), &
                               gmfdouble, solution(4, first), solution(4, OTHER)))
#endif
  end subroutine
end module

program solver
  use mesh
  implicit none

  integer(HANDLE_KIND), external :: gmfopenmesh
  integer, external :: gmfclosemesh, gmfgetlin, gmfsetlin, gmfgetblock, gmfsetblock
  character(64) :: direction, way, path
  integer :: version, dimension

  call get_command_argument(1, direction)
  call get_command_argument(2, way)
  call get_command_argument(3, path)
  is_reading = direction == 'read'

  version = merge(0, 2, is_reading)
  dimension = merge(0, 3, is_reading)
  file = gmfopenmesh(trim(path), merge(gmfread, gmfwrite, is_reading), version, dimension)
  call check(file /= 0 .and. version == 2 .and. dimension == 3)

  if (is_reading) then
    if (way == 'by_lines') call by_lines(gmfgetlin, gmfgetlin, gmfgetlin)
    if (way == 'by_blocks') call by_blocks(gmfgetblock, gmfgetblock, gmfgetblock)
    call settle()
  else
    call settle()
    if (way == 'by_lines') call by_lines(gmfsetlin, gmfsetlin, gmfsetlin)
    if (way == 'by_blocks') call by_blocks(gmfsetblock, gmfsetblock, gmfsetblock)
  end if

  call check(gmfclosemesh(file) /= 0)
end program
