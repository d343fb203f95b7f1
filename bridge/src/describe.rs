//! The description of every operation and model, which is committed as `api.json`.

use schemars::{Schema, SchemaGenerator};
use serde_json::{Value, json};

use crate::{host, operations};

/// Each operation has `params`, then the fields of the model in `fields`, all in one JSON object, and gives `result`.
///
/// `required` in a model lists what an input must have. An output has every field, null where it is empty.
/// A model marked `x-native` is a native object in the bindings.
pub fn describe() -> Value {
    let schemas = &mut SchemaGenerator::default();
    let mut api = json!({
        "gateway": operations::gateway::describe(schemas),
        "payments": operations::payments::describe(schemas),
        "simulator": operations::simulator::describe(schemas),
        "functions": operations::functions::describe(schemas),
        "driver": host::driver::describe(schemas),
    });
    schemas.subschema_for::<tillway::ErrorDetails>();
    schemas.subschema_for::<tillway::Event>();
    schemas.subschema_for::<tillway::Notice>();
    schemas.subschema_for::<tillway::WebhookContext>();
    schemas.subschema_for::<tillway::WebhookEvent>();
    schemas.subschema_for::<tillway_simulator::Options>();
    let mut models = schemas.take_definitions(true);
    models.sort_keys();
    api.as_object_mut().map(|api| api.insert("$defs".into(), models.into()));
    api
}

pub(crate) fn operation(
    name: &str,
    doc: &[&str],
    params: Vec<(&str, Schema)>,
    fields: Option<Schema>,
    result: Schema,
) -> Value {
    let doc = doc.iter().map(|line| line.trim()).collect::<Vec<_>>().join("\n");
    let params: Vec<_> = params.into_iter().map(|(name, schema)| json!({"name": name, "schema": schema})).collect();
    json!({"name": name, "description": doc, "params": params, "fields": fields, "result": result})
}
