//! Buyers, and the ways to pay that they have saved.

use serde::{Deserialize, Serialize};

use super::{Metadata, Options};

/// A buyer.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Customer {
    /// The provider's id.
    pub id: Option<String>,
    /// The e-mail address.
    pub email: Option<String>,
    /// The full name.
    pub name: Option<String>,
    /// The phone number.
    pub phone: Option<String>,
    /// The postal address.
    pub address: Option<Address>,
    /// The application's own data.
    pub metadata: Metadata,
    /// A note.
    pub description: Option<String>,
}

setters!(Customer { id: String, email: String, name: String, phone: String, address: Address, description: String });

/// A postal address.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Address {
    /// The street and number.
    pub line1: Option<String>,
    /// The flat or suite.
    pub line2: Option<String>,
    /// The city.
    pub city: Option<String>,
    /// The state or region.
    pub state: Option<String>,
    /// The postal code.
    pub postal_code: Option<String>,
    /// The ISO 3166 code, of two letters.
    pub country: Option<String>,
}

setters!(Address { line1: String, line2: String, city: String, state: String, postal_code: String, country: String });

text_enum! {
    /// A kind of payment method.
    pub enum PaymentMethodType {
        /// A credit or debit card.
        Card = "card",
        /// A PayPal account.
        Paypal = "paypal",
        /// A SEPA direct debit.
        SepaDebit = "sepa_debit",
    }
}

/// A way to pay.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PaymentMethod {
    /// The provider's id.
    pub id: Option<String>,
    /// The kind. Empty if the provider names one that is not listed.
    #[serde(rename = "type")]
    pub method_type: Option<PaymentMethodType>,
    /// To create one, the provider's fields for its kind. In a reply: `brand`, `last4`, `exp_month` and `exp_year`.
    pub details: Options,
    /// The customer that it is saved for.
    pub customer_id: Option<String>,
    /// The holder's name, e-mail and address.
    pub billing_details: Options,
    /// The application's own data.
    pub metadata: Metadata,
}

setters!(PaymentMethod { id: String, method_type: PaymentMethodType, customer_id: String });

/// `details` may hold a card number.
impl std::fmt::Debug for PaymentMethod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PaymentMethod")
            .field("id", &self.id)
            .field("method_type", &self.method_type)
            .field("customer_id", &self.customer_id)
            .finish_non_exhaustive()
    }
}
