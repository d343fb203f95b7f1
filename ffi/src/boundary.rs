//! Pointer checks and ownership, in one place.

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char, c_void};
use std::ptr::NonNull;
use std::sync::OnceLock;
use std::thread::Thread;

use tillway::{ErrorKind, PaymentError, Result};
use tillway_bridge::guard;

use crate::{tillway_error, tillway_result};

pub(crate) const NULL_POINTER: &str = "null_pointer";

fn null(name: &str) -> PaymentError {
    PaymentError::invalid(format!("{name} is a null pointer")).with_code(NULL_POINTER).with_param(name)
}

/// Runs the body of an exported function.
pub(crate) unsafe fn run(error: *mut *mut tillway_error, work: impl FnOnce() -> Result<()>) -> tillway_result {
    // Rust never frees its record of a C program's main thread, and points only into its middle. Leak checkers report
    // that, unless something holds the record itself.
    static FIRST_CALLER: OnceLock<Thread> = OnceLock::new();
    FIRST_CALLER.get_or_init(std::thread::current);

    let Err(failure) = guard(work) else { return tillway_result::TillwayOk };
    let result = tillway_result::of(&failure);
    if !error.is_null() {
        unsafe { error.write(boxed(tillway_error::new(&failure))) };
    }
    result
}

/// As [`run`], with one output. That is checked first, so that no money moves for a result that has nowhere to go.
pub(crate) unsafe fn produce<T>(
    out: *mut T,
    error: *mut *mut tillway_error,
    work: impl FnOnce() -> Result<T>,
) -> tillway_result {
    unsafe {
        run(error, || {
            NonNull::new(out).ok_or_else(|| null("out"))?.write(work()?);
            Ok(())
        })
    }
}

pub(crate) fn boxed<T>(value: T) -> *mut T {
    Box::into_raw(Box::new(value))
}

pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        let _nobody_to_tell = guard(|| {
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

pub(crate) unsafe fn borrow<'a, T>(handle: *const T, name: &str) -> Result<&'a T> {
    unsafe { handle.as_ref() }.ok_or_else(|| null(name))
}

pub(crate) unsafe fn borrow_mut<'a, T>(handle: *mut T, name: &str) -> Result<&'a mut T> {
    unsafe { handle.as_mut() }.ok_or_else(|| null(name))
}

pub(crate) fn required<T>(callback: Option<T>, name: &str) -> Result<T> {
    callback.ok_or_else(|| null(name))
}

pub(crate) unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    unsafe { optional_text(pointer, name) }?.ok_or_else(|| null(name))
}

pub(crate) unsafe fn optional_text<'a>(pointer: *const c_char, name: &str) -> Result<Option<&'a str>> {
    let text = (!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }.to_str());
    text.transpose().map_err(|_| PaymentError::invalid(format!("{name} is not UTF-8")).with_param(name))
}

/// Text that a stranger sent, which must not make a call fail.
pub(crate) unsafe fn lossy_text<'a>(pointer: *const c_char, name: &str) -> Result<Cow<'a, str>> {
    if pointer.is_null() { Err(null(name)) } else { Ok(unsafe { CStr::from_ptr(pointer) }.to_string_lossy()) }
}

pub(crate) unsafe fn slice<'a, T>(data: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    match length {
        0 => Ok(&[]),
        _ if data.is_null() => Err(null(name)),
        _ if length > isize::MAX.unsigned_abs() / size_of::<T>() => {
            Err(PaymentError::invalid(format!("the length of {name} is impossible")).with_param(name))
        }
        _ => Ok(unsafe { std::slice::from_raw_parts(data, length) }),
    }
}

/// Text for people, in which a NUL can be replaced.
pub(crate) fn readable(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Hands a string to the caller.
pub(crate) fn owned(text: String) -> Result<*mut c_char> {
    CString::new(text).map(CString::into_raw).map_err(|_| PaymentError::invalid("the text holds a NUL"))
}

pub(crate) fn to_json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|error| PaymentError::new(ErrorKind::Internal, error.to_string()))
}

pub(crate) fn from_json<'a, T: serde::Deserialize<'a>>(json: &'a str, name: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| PaymentError::invalid(format!("{name}: {error}")).with_param(name))
}

/// What a caller wants back in its callback. Whether threads may share it is the caller's concern.
#[derive(Clone, Copy)]
pub(crate) struct UserData(pub(crate) *mut c_void);

unsafe impl Send for UserData {}
unsafe impl Sync for UserData {}

impl UserData {
    pub(crate) fn get(self) -> *mut c_void {
        self.0
    }
}
