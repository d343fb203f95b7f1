//! What the routes' handler takes and gives.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What a framework adds to a request for one of the routes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct RouteOptions {
    /// Hidden fields for the forms that post back to these routes, such as a CSRF token. No provider sees them.
    pub form_fields: BTreeMap<String, String>,
}

/// An HTTP response, to be sent as it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RouteReply {
    /// The HTTP status.
    pub status: u16,
    /// The headers.
    pub headers: BTreeMap<String, String>,
    /// The body.
    pub body: String,
}
