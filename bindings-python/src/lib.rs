//! `tillway._native`, the private module under the Python package.

mod boundary;
mod context;
mod convert;
mod errors;
mod fields;
mod handles;
mod input;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    boundary::collect_logs();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<input::WebhookInput>()?;
    module.add_class::<context::WebhookContext>()?;
    module.add_class::<handles::Config>()?;
    module.add_class::<handles::Processor>()?;
    module.add_class::<handles::Gateway>()?;
    module.add_class::<handles::Payments>()?;
    module.add_class::<handles::Simulator>()?;
    module.add_function(wrap_pyfunction!(handles::call_function, module)?)?;
    module.add_function(wrap_pyfunction!(handles::run_command, module)?)
}
