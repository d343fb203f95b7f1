//! Signs any body as its provider would, so that the fuzzer gets past verification.

use std::sync::LazyLock;

use base64::prelude::*;
use rsa::pkcs8::DecodePrivateKey;
use serde_json::Value;
use tillway::WebhookInput;
use tillway::internal::Jws;
use tillway::internal::form::{self, Form};
use tillway::signature::Hash;

use crate::Case;

const CERTIFICATE: &str = include_str!("../../simulator/src/kit/simulation-only-certificate.pem");

fn rsa_sign(data: &[u8]) -> Vec<u8> {
    static KEY: LazyLock<rsa::PrivateKey> = LazyLock::new(|| {
        rsa::PrivateKey::from_pkcs8_pem(include_str!("../../simulator/src/kit/simulation-only-key.pem")).unwrap()
    });
    KEY.pkcs1v15_sign::<sha2::Sha256>(data).unwrap()
}

pub(crate) fn trust_our_key(provider: &str, gateway: &mut Value) {
    match provider {
        "chip" => gateway["webhook_public_key"] = CERTIFICATE.into(),
        // A pinned certificate is never downloaded.
        "paypal" => gateway["webhook_certificate"] = CERTIFICATE.into(),
        "robokassa" => gateway["result2_certificate"] = CERTIFICATE.into(),
        _ => {}
    }
}

impl Case {
    /// Signs in each provider's default way. Those that are not named here are verified by their API's answer.
    pub fn sign(&self, input: &mut WebhookInput) {
        let body = input.raw_body.clone();
        let text = String::from_utf8_lossy(&body);
        let hmac = |data: &[u8]| hex::encode(Hash::Sha256.hmac(self.secret("webhook_secret"), data));
        match self.provider.as_str() {
            "stripe" => {
                let signature = hmac(&[format!("{}.", self.now).as_bytes(), &body].concat());
                set_header(input, "Stripe-Signature", &format!("t={},v1={signature}", self.now));
            }
            "btcpay" => set_header(input, "BTCPay-Sig", &format!("sha256={}", hmac(&body))),
            "razorpay" => set_header(input, "X-Razorpay-Signature", &hmac(&body)),
            "chip" => set_header(input, "X-Signature", &BASE64_STANDARD.encode(rsa_sign(&body))),
            "zaincash" => {
                let sign = |signed: &str| Hash::Sha256.hmac(self.secret("api_key"), signed);
                let token = Jws::encode(r#"{"alg":"HS256"}"#, &text, sign);
                input.raw_body = format!(r#"{{"webhook_token": "{token}"}}"#).into();
            }
            "robokassa" if text.starts_with('{') => {
                input.raw_body = Jws::encode(r#"{"alg":"RS256"}"#, &text, |signed| rsa_sign(signed.as_bytes())).into();
            }
            "midtrans" => {
                let Ok(mut json @ Value::Object(_)) = serde_json::from_slice(&body) else { return };
                let signed = ["order_id", "status_code", "gross_amount"].map(|name| json[name].as_str().unwrap_or(""));
                let signature = hex::encode(Hash::Sha512.digest(signed.concat() + self.secret("server_key")));
                json["signature_key"] = signature.into();
                input.raw_body = json.to_string().into();
            }
            _ => self.sign_form(input),
        }
    }

    fn sign_form(&self, input: &mut WebhookInput) {
        let content_type = input.first_header("content-type").unwrap_or_default();
        let Some(form) = form::parse_body(&input.raw_body, content_type) else { return };
        let field = |name: &str| form.string(name).unwrap_or_default();
        let joined = |key: &str, names: &[&str]| names.iter().fold(key.to_owned(), |text, name| text + &field(name));
        let (name, digest) = match self.provider.as_str() {
            "ipay88" => {
                let key = self.secret("merchant_key");
                let text = joined(key, &["MerchantCode", "PaymentId", "RefNo"])
                    + &field("Amount").replace(['.', ','], "")
                    + &joined("", &["Currency", "Status"]);
                ("Signature", Hash::Sha512.hmac(key, text))
            }
            "senangpay" => {
                let key = self.secret("secret_key");
                ("hash", Hash::Sha256.hmac(key, joined(key, &["status_id", "order_id", "transaction_id", "msg"])))
            }
            "toyyibpay" => {
                ("hash", Hash::Md5.digest(joined(self.secret("secret_key"), &["status", "order_id", "refno"]) + "ok"))
            }
            "robokassa" => {
                let mut custom: Vec<_> = form.iter().map(|(name, _)| name).collect();
                custom.retain(|name| name.to_ascii_lowercase().starts_with("shp_"));
                custom.sort_unstable();
                let tail: String = custom.iter().map(|name| format!(":{name}={}", field(name))).collect();
                let text = format!("{}:{}:{}{tail}", field("OutSum"), field("InvId"), self.secret("password2"));
                ("SignatureValue", Hash::Md5.digest(text))
            }
            _ => return,
        };
        let others = form.iter().filter(|(other, _)| *other != name).map(|(other, _)| (other, field(other)));
        input.raw_body = form::encode(others.chain([(name, hex::encode(digest))])).into();
        set_header(input, "Content-Type", "application/x-www-form-urlencoded");
    }

    fn secret(&self, key: &str) -> &str {
        self.gateway[key].as_str().or(self.gateway[key][0].as_str()).unwrap_or_default()
    }
}

fn set_header(input: &mut WebhookInput, name: &str, value: &str) {
    let others = input.headers.iter().filter(|(other, _)| !other.eq_ignore_ascii_case(name));
    input.headers = others.chain([(name, value)]).collect();
}
