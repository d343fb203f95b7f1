//! The built-in drivers. Each has a folder, and one line here.

use crate::Result;
use crate::driver::{Driver, Setup};

type Make = fn(&mut Setup) -> Result<Box<dyn Driver>>;

pub(crate) const BUILT_IN: &[(&str, Make)] = &[];
