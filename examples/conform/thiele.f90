! A small type-II Pade program for `exactpade conform`: Thiele's continued fraction with pivoting,
! collapsed to P/Q, and the roots of Q by the Durand-Kerner iteration. It needs no library.
!
!   gfortran -O2 -o thiele thiele.f90
!   exactpade conform --run './thiele {}'
!
! To test your own solver, keep the main program and replace find_poles.
program thiele
  use, intrinsic :: iso_fortran_env, only: wp => real64
  implicit none
  character(len=4096) :: path
  complex(wp), allocatable :: x(:), s(:), poles(:), residues(:)
  real(wp) :: row(4)
  integer :: unit, status, k

  call get_command_argument(1, path)
  open (newunit=unit, file=path, status="old", action="read")
  allocate (x(0), s(0))
  do
    read (unit, *, iostat=status) row
    if (status /= 0) exit
    x = [x, cmplx(row(1), row(2), wp)]
    s = [s, cmplx(row(3), row(4), wp)]
  end do

  call find_poles(x, s, poles, residues)
  do k = 1, size(poles)
    print "(4es46.35e3)", poles(k), residues(k)
  end do

contains

  subroutine find_poles(x, s, poles, residues)
    complex(wp), intent(in) :: x(:), s(:)
    complex(wp), allocatable, intent(out) :: poles(:), residues(:)
    ! Coefficients of P (column 1) and Q (column 2) in t, the constant term first.
    complex(wp), dimension(0:size(x), 2) :: older, newer, next
    complex(wp) :: t(size(x)), f(size(x)), centre
    real(wp) :: scale
    integer :: n, degree, j, k, sweep

    n = size(x)
    centre = sum(x)/n
    scale = maxval(abs(x - centre))
    t = (x - centre)/scale
    f = s
    do k = 1, n  ! Inverse differences, taking the smallest one next.
      j = k - 1 + minloc(abs(f(k:)), 1)
      if (j /= k) t([k, j]) = t([j, k])
      if (j /= k) f([k, j]) = f([j, k])
      f(k + 1:) = (t(k + 1:) - t(k))/(f(k + 1:) - f(k))
    end do

    older = 0; older(0, 1) = 1
    newer = 0; newer(0, :) = [f(1), (1.0_wp, 0.0_wp)]
    do k = 2, n
      next = f(k)*newer - t(k - 1)*older + eoshift(older, -1)
      older = newer
      newer = next
    end do

    degree = (n - 1)/2
    newer = newer/newer(degree, 2)
    poles = [((0.4_wp, 0.9_wp)**k, k=1, degree)]
    do sweep = 1, 500
      do k = 1, degree
        poles(k) = poles(k) - horner(newer(:, 2), poles(k))/others(poles, k)
      end do
    end do
    residues = [(scale*horner(newer(:, 1), poles(k))/others(poles, k), k=1, degree)]
    poles = centre + scale*poles
  end subroutine

  complex(wp) function horner(coefficients, z)
    complex(wp), intent(in) :: coefficients(:), z
    integer :: k
    horner = 0
    do k = size(coefficients), 1, -1
      horner = horner*z + coefficients(k)
    end do
  end function

  complex(wp) function others(roots, k)
    complex(wp), intent(in) :: roots(:)
    integer, intent(in) :: k
    others = product(roots(k) - roots(:k - 1))*product(roots(k) - roots(k + 1:))
  end function
end program
