//! Declares operations once, for calling and for describing.

/// Makes `call` and `describe` from a list of functions. After the named parameters, `; request: Model` takes all
/// other keys of the arguments as the fields of that model.
macro_rules! operations {
    ($this:ident: $target:ty; $(
        $(#[doc = $doc:literal])+
        fn $name:ident($($arg:ident: $type:ty),* $(; $rest:ident: $rest_type:ty)?) -> $result:ty $body:block
    )+) => {
        pub(super) fn call($this: &$target, name: &str, mut args: crate::args::Args) -> tillway::Result<String> {
            match name {
                $(stringify!($name) => {
                    $(let $arg: $type = args.take(stringify!($arg))?;)*
                    $(let $rest: $rest_type = args.rest()?;)?
                    args.finish()?;
                    let result: tillway::Result<$result> = $body;
                    crate::args::to_json(&result?)
                })+
                _ => Err(tillway::PaymentError::invalid(format!("there is no operation named {name:?}"))),
            }
        }

        pub(crate) fn describe(schemas: &mut schemars::SchemaGenerator) -> Vec<serde_json::Value> {
            vec![$(crate::describe::operation(
                stringify!($name),
                &[$($doc),+],
                vec![$((stringify!($arg), schemas.subschema_for::<$type>())),*],
                None$(.or(Some(schemas.subschema_for::<$rest_type>())))?,
                schemas.subschema_for::<$result>(),
            )),+]
        }
    };
}
