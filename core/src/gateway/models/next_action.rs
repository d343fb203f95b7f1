//! What the buyer must do to pay.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Options;

text_enum! {
    /// How to bring the buyer to pay.
    pub enum NextActionType {
        /// Send the browser to `url`.
        Redirect = "redirect",
        /// Have the browser submit `fields` to `url` with `method`.
        Form = "form",
        /// Give `client_token` and `client_options` to the provider's script.
        ClientToken = "client_token",
        /// Show `qr_code`, `code` and `links`.
        QrCode = "qr_code",
        /// Show `message` and `fields`.
        Instructions = "instructions",
    }
}

/// What the buyer must do next. Its `type` says which fields are set.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct NextAction {
    /// How to bring the buyer to pay.
    #[serde(rename = "type")]
    pub action_type: NextActionType,
    /// Where to send the browser. Other types have it too where the provider also offers a page or an app link.
    pub url: Option<String>,
    /// The form's method.
    pub method: Option<String>,
    /// The form's fields, or the details of the instructions, such as a bank account.
    #[serde(default)]
    pub fields: BTreeMap<String, String>,
    /// The token for the provider's script.
    pub client_token: Option<String>,
    /// What else the provider's script needs, such as a public key.
    #[serde(default)]
    pub client_options: Options,
    /// The provider's script.
    pub script_url: Option<String>,
    /// A `data:` URL of the QR code's image, or else the text to encode.
    pub qr_code: Option<String>,
    /// A code that the buyer can type in place of scanning.
    pub code: Option<String>,
    /// Links that open the provider's apps, by name.
    #[serde(default)]
    pub links: BTreeMap<String, String>,
    /// A text for the buyer.
    pub message: Option<String>,
    /// The address of a redirect, under the name that yiisoft/payments uses.
    pub redirect_to_url: Option<RedirectToUrl>,
}

/// The address of a redirect.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct RedirectToUrl {
    /// Where to send the browser.
    pub url: String,
}

impl NextAction {
    /// An action with none of its fields set.
    pub fn new(action_type: NextActionType) -> Self {
        Self {
            action_type,
            url: None,
            method: None,
            fields: BTreeMap::new(),
            client_token: None,
            client_options: Options::new(),
            script_url: None,
            qr_code: None,
            code: None,
            links: BTreeMap::new(),
            message: None,
            redirect_to_url: None,
        }
    }

    /// A redirect to `url`.
    pub fn redirect(url: impl Into<String>) -> Self {
        Self::new(NextActionType::Redirect).url(url).completed()
    }

    /// A form to be posted to `url`.
    pub fn form(
        url: impl Into<String>,
        fields: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Self {
        let fields = fields.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        Self { fields, ..Self::new(NextActionType::Form).url(url).method("POST") }
    }

    /// Gives a redirect its address under both names.
    pub(crate) fn completed(mut self) -> Self {
        if self.action_type == NextActionType::Redirect {
            self.url = self.url.or(self.redirect_to_url.map(|redirect| redirect.url));
            self.redirect_to_url = self.url.clone().map(|url| RedirectToUrl { url });
        }
        self
    }
}

setters!(NextAction {
    url: String,
    method: String,
    client_token: String,
    script_url: String,
    qr_code: String,
    code: String,
    message: String,
});

/// Whoever has the token can act on the payment.
impl std::fmt::Debug for NextAction {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("NextAction").field("type", &self.action_type).field("url", &self.url).finish_non_exhaustive()
    }
}
