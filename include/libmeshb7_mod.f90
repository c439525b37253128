! libMeshb's Fortran 90 interface to meshport. Programs call these by keyword, so the arguments
! have libMeshb's names. Each function returns 0 on failure.
!
! Tab holds a line's integers or its reals, and Ref its reference. Without Ref, references are
! skipped on reading and written as 0. An array that is too small makes the call fail; a Ref
! to be written only gives a warning.

! The library's entry points. Programs do not use this module.
module libmeshb_bindings
  use, intrinsic :: iso_c_binding
  implicit none

  ! Mirrors Array in src/capi/gmf/fortran.rs.
  type, bind(C) :: array
    type(c_ptr) :: integers = c_null_ptr, reals = c_null_ptr
    integer(c_int64_t) :: stride, length
    type(c_ptr) :: references = c_null_ptr
    integer(c_int64_t) :: reference_count = 0
  end type

  interface
    integer(c_int64_t) function open_file(name, mode, version, dimension, length) &
        bind(C, name='meshport_fortran_open')
      import
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int) :: mode, version, dimension
      integer(c_int), value :: length
    end function

    integer(c_int) function close_file(handle) bind(C, name='meshport_fortran_close')
      import
      integer(c_int64_t), intent(in) :: handle
    end function

    integer(c_int) function leave_file(handle) bind(C, name='meshport_fortran_leave')
      import
      integer(c_int64_t), intent(in) :: handle
    end function

    integer(c_int) function go_to(handle, keyword) bind(C, name='meshport_fortran_go_to')
      import
      integer(c_int64_t), intent(in) :: handle
      integer(c_int), intent(in) :: keyword
    end function

    integer(c_int) function describe(handle, keyword, fields, reals, types, degree, nodes) &
        bind(C, name='meshport_fortran_describe')
      import
      integer(c_int64_t), intent(in) :: handle
      integer(c_int), intent(in) :: keyword
      integer(c_int), optional :: fields, reals, types(*), degree, nodes
    end function

    integer(c_int) function begin(handle, keyword, rows, fields, types, degree, nodes) &
        bind(C, name='meshport_fortran_begin')
      import
      integer(c_int64_t), intent(in) :: handle
      integer(c_int), intent(in) :: keyword, rows
      integer(c_int), intent(in), optional :: fields, types(*), degree, nodes
    end function

    integer(c_int) function set_ordering(handle, keyword, mine, in_file) &
        bind(C, name='meshport_fortran_ordering')
      import
      integer(c_int64_t), intent(in) :: handle
      integer(c_int), intent(in) :: keyword, mine(*), in_file(*)
    end function

    integer(c_int) function set_string(handle, keyword, reference, text, length) &
        bind(C, name='meshport_fortran_string')
      import
      integer(c_int64_t), intent(in) :: handle
      integer(c_int), intent(in) :: keyword, reference
      character(kind=c_char), intent(in) :: text(*)
      integer(c_int), value :: length
    end function

    integer(c_int) function move_line(handle, mode, keyword, line) &
        bind(C, name='meshport_fortran_line')
      import
      integer(c_int64_t), value :: handle
      integer(c_int), value :: mode, keyword
      type(array) :: line
    end function

    integer(c_int) function move_block(handle, mode, keyword, first, last, rows) &
        bind(C, name='meshport_fortran_block')
      import
      integer(c_int64_t), value :: handle
      integer(c_int), value :: mode, keyword, first, last
      type(array) :: rows
    end function
  end interface
end module

module libmeshb7
  ! Programs rely on getting these names from here.
  use, intrinsic :: iso_fortran_env
  use, intrinsic :: iso_c_binding, only: c_int, c_long, c_loc, c_ptr, c_null_ptr
  use libmeshb_bindings, only: open_file, close_file, leave_file, go_to, describe, begin, &
    set_ordering, set_string, array, move_line, move_block
  implicit none

  include 'libmeshb7.ins'

  private :: open_file, close_file, leave_file, go_to, describe, begin, set_ordering, set_string
  private :: array, move_line, move_block, block_with

  ! The library's kind of integer, whatever the compiler's default.
  integer(c_int), parameter, private :: reading = GmfRead, writing = GmfWrite, one = 1
  integer(c_int), parameter, private :: key_of_iterations = GmfIterations, key_of_time = GmfTime
  integer(c_int), parameter, private :: key_of_names = GmfReferenceStrings

  interface GmfStatKwdF90
    module procedure count_lines, describe_solution
  end interface
  private :: count_lines, describe_solution

  interface GmfSetKwdF90
    module procedure begin_keyword, begin_solution
  end interface
  private :: begin_keyword, begin_solution

  interface GmfGetLineF90
    module procedure get_line_of_integers, get_one_integer, get_line_of_reals, get_one_real
  end interface
  private :: get_line_of_integers, get_one_integer, get_line_of_reals, get_one_real

  interface GmfGetBlockF90
    module procedure get_table_integers, get_flat_integers, get_table_reals, get_flat_reals
  end interface
  private :: get_table_integers, get_flat_integers, get_table_reals, get_flat_reals

  interface GmfSetLineF90
    module procedure set_line_of_integers, set_one_integer, set_line_of_reals, set_one_real
  end interface
  private :: set_line_of_integers, set_one_integer, set_line_of_reals, set_one_real

  interface GmfSetBlockF90
    module procedure set_table_integers, set_flat_integers, set_table_reals, set_flat_reals
  end interface
  private :: set_table_integers, set_flat_integers, set_table_reals, set_flat_reals

contains

  integer(int64) function GmfOpenMeshF90(name, GmfKey, ver, dim) result(unit)
    character(*), intent(in) :: name
    integer(int32) :: GmfKey, ver, dim
    unit = open_file(name, GmfKey, ver, dim, len(name, c_int))
  end function

  integer(int32) function GmfCloseMeshF90(unit) result(res)
    integer(int64), intent(in) :: unit
    res = close_file(unit)
  end function

  integer(int32) function GmfCloseUnfinishedMeshF90(unit) result(res)
    integer(int64), intent(in) :: unit
    res = leave_file(unit)
  end function

  integer(int32) function GmfGotoKwdF90(unit, GmfKey) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    res = go_to(unit, GmfKey)
  end function

  integer(int32) function GmfSetHONodesOrderingF90(unit, GmfKey, BasTab, OrdTab) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, BasTab(:, :), OrdTab(:, :)
    res = set_ordering(unit, GmfKey, BasTab, OrdTab)
  end function

  integer(int32) function count_lines(unit, GmfKey) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    res = describe(unit, GmfKey)
  end function

  integer(int32) function describe_solution(unit, GmfKey, NmbFields, strd, fields, ord, nNod) &
      result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    integer(int32) :: NmbFields, strd, fields(:)
    integer(int32), optional :: ord, nNod
    integer(int32) :: types(GmfMaxTyp), kept
    types = 0
    res = describe(unit, GmfKey, NmbFields, strd, types, ord, nNod)
    kept = min(count(types /= 0, kind=int32), size(fields, kind=int32))
    fields(:kept) = types(:kept)
  end function

  integer(int32) function begin_keyword(unit, GmfKey, Nmb) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, Nmb
    res = begin(unit, GmfKey, Nmb)
  end function

  ! A failure in what goes before the solution makes the close fail.
  integer(int32) function begin_solution(unit, GmfKey, Nmb, NmbFields, fields, ord, nNod, &
      fieldNames, iter, time) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, Nmb, NmbFields, fields(:)
    integer(int32), intent(in), optional :: ord, nNod, iter
    character(*), intent(in), optional :: fieldNames(:)
    real(real64), intent(in), optional :: time
    integer(int32) :: field, named, length
    if (present(iter)) then
      res = begin(unit, key_of_iterations, one)
      res = set_one_integer(unit, key_of_iterations, iter)
    end if
    if (present(time)) then
      res = begin(unit, key_of_time, one)
      res = set_one_real(unit, key_of_time, time)
    end if
    if (present(fieldNames)) then
      named = min(NmbFields, size(fieldNames, kind=int32))
      res = begin(unit, key_of_names, named)
      do field = one, named
        length = len_trim(fieldNames(field), int32)
        res = set_string(unit, GmfKey, field, fieldNames(field), length)
      end do
    end if
    if (size(fields) < NmbFields) then
      res = begin(unit, GmfKey, Nmb, NmbFields)
    else
      res = begin(unit, GmfKey, Nmb, NmbFields, fields, ord, nNod)
    end if
  end function

  integer(int32) function block_with(unit, mode, GmfKey, first, last, values, references) &
      result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: mode, GmfKey, first, last
    type(array), intent(in) :: values
    integer(int32), optional, contiguous, target :: references(:)
    type(array) :: rows
    rows = values
    if (present(references)) then
      rows%references = c_loc(references)
      rows%reference_count = size(references, kind=int64)
    end if
    res = move_block(unit, mode, GmfKey, first, last, rows)
  end function

  integer(int32) function get_line_of_integers(unit, GmfKey, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    integer(int32), intent(inout), contiguous, target :: Tab(:)
    integer(int32), intent(inout), optional, target :: Ref
    type(array) :: line
    line = array(integers=c_loc(Tab), stride=size(Tab), length=size(Tab))
    if (present(Ref)) line%references = c_loc(Ref)
    res = move_line(unit, reading, GmfKey, line)
  end function

  integer(int32) function get_one_integer(unit, GmfKey, Tab) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    integer(int32), intent(inout), target :: Tab
    res = move_line(unit, reading, GmfKey, array(integers=c_loc(Tab), stride=1, length=1))
  end function

  integer(int32) function get_table_integers(unit, GmfKey, ad0, ad1, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1
    integer(int32), intent(inout), contiguous, target :: Tab(:, :)
    integer(int32), intent(inout), optional, contiguous, target :: Ref(:)
    res = block_with(unit, reading, GmfKey, ad0, ad1, &
      array(integers=c_loc(Tab), stride=size(Tab, 1), length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function get_flat_integers(unit, GmfKey, ad0, ad1, strd, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1, strd
    integer(int32), intent(inout), contiguous, target :: Tab(:)
    integer(int32), intent(inout), optional, contiguous, target :: Ref(:)
    res = block_with(unit, reading, GmfKey, ad0, ad1, &
      array(integers=c_loc(Tab), stride=strd, length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function get_line_of_reals(unit, GmfKey, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    real(real64), intent(inout), contiguous, target :: Tab(:)
    integer(int32), intent(inout), optional, target :: Ref
    type(array) :: line
    line = array(reals=c_loc(Tab), stride=size(Tab), length=size(Tab))
    if (present(Ref)) line%references = c_loc(Ref)
    res = move_line(unit, reading, GmfKey, line)
  end function

  integer(int32) function get_one_real(unit, GmfKey, Tab) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    real(real64), intent(inout), target :: Tab
    res = move_line(unit, reading, GmfKey, array(reals=c_loc(Tab), stride=1, length=1))
  end function

  integer(int32) function get_table_reals(unit, GmfKey, ad0, ad1, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1
    real(real64), intent(inout), contiguous, target :: Tab(:, :)
    integer(int32), intent(inout), optional, contiguous, target :: Ref(:)
    res = block_with(unit, reading, GmfKey, ad0, ad1, &
      array(reals=c_loc(Tab), stride=size(Tab, 1), length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function get_flat_reals(unit, GmfKey, ad0, ad1, strd, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1, strd
    real(real64), intent(inout), contiguous, target :: Tab(:)
    integer(int32), intent(inout), optional, contiguous, target :: Ref(:)
    res = block_with(unit, reading, GmfKey, ad0, ad1, &
      array(reals=c_loc(Tab), stride=strd, length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function set_line_of_integers(unit, GmfKey, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    integer(int32), intent(in), contiguous, target :: Tab(:)
    integer(int32), intent(in), optional, target :: Ref
    type(array) :: line
    line = array(integers=c_loc(Tab), stride=size(Tab), length=size(Tab))
    if (present(Ref)) line%references = c_loc(Ref)
    res = move_line(unit, writing, GmfKey, line)
  end function

  integer(int32) function set_one_integer(unit, GmfKey, Tab) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    integer(int32), intent(in), target :: Tab
    res = move_line(unit, writing, GmfKey, array(integers=c_loc(Tab), stride=1, length=1))
  end function

  integer(int32) function set_table_integers(unit, GmfKey, ad0, ad1, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1
    integer(int32), intent(in), contiguous, target :: Tab(:, :)
    integer(int32), intent(in), optional, contiguous, target :: Ref(:)
    res = block_with(unit, writing, GmfKey, ad0, ad1, &
      array(integers=c_loc(Tab), stride=size(Tab, 1), length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function set_flat_integers(unit, GmfKey, ad0, ad1, strd, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1, strd
    integer(int32), intent(in), contiguous, target :: Tab(:)
    integer(int32), intent(in), optional, contiguous, target :: Ref(:)
    res = block_with(unit, writing, GmfKey, ad0, ad1, &
      array(integers=c_loc(Tab), stride=strd, length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function set_line_of_reals(unit, GmfKey, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    real(real64), intent(in), contiguous, target :: Tab(:)
    integer(int32), intent(in), optional, target :: Ref
    type(array) :: line
    line = array(reals=c_loc(Tab), stride=size(Tab), length=size(Tab))
    if (present(Ref)) line%references = c_loc(Ref)
    res = move_line(unit, writing, GmfKey, line)
  end function

  integer(int32) function set_one_real(unit, GmfKey, Tab) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey
    real(real64), intent(in), target :: Tab
    res = move_line(unit, writing, GmfKey, array(reals=c_loc(Tab), stride=1, length=1))
  end function

  integer(int32) function set_table_reals(unit, GmfKey, ad0, ad1, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1
    real(real64), intent(in), contiguous, target :: Tab(:, :)
    integer(int32), intent(in), optional, contiguous, target :: Ref(:)
    res = block_with(unit, writing, GmfKey, ad0, ad1, &
      array(reals=c_loc(Tab), stride=size(Tab, 1), length=size(Tab, kind=int64)), Ref)
  end function

  integer(int32) function set_flat_reals(unit, GmfKey, ad0, ad1, strd, Tab, Ref) result(res)
    integer(int64), intent(in) :: unit
    integer(int32), intent(in) :: GmfKey, ad0, ad1, strd
    real(real64), intent(in), contiguous, target :: Tab(:)
    integer(int32), intent(in), optional, contiguous, target :: Ref(:)
    res = block_with(unit, writing, GmfKey, ad0, ad1, &
      array(reals=c_loc(Tab), stride=strd, length=size(Tab, kind=int64)), Ref)
  end function

end module
