//! What the manual promises about validators, processors and the checks before a driver.

use serde_json::json;
use tillway::*;

struct Named(&'static str, bool);

impl ProviderValidator for Named {
    fn provider_id(&self) -> &str {
        self.0
    }

    fn validate(&self, _: &WebhookInput) -> WebhookValidationResult {
        if self.1 {
            WebhookValidationResult::success()
        } else {
            WebhookValidationResult::failure(WebhookReason::new("no", "no").unwrap())
        }
    }
}

impl EventRecognizer for Named {
    fn recognize_provider_event_type(&self, input: &WebhookInput) -> Option<String> {
        input.first_header("event").map(str::to_owned)
    }

    fn recognize_event_type(&self, name: &str) -> Option<WebhookEventType> {
        (name == "paid").then_some(WebhookEventType::PaymentSucceeded)
    }
}

impl SignatureVerifier for Named {
    fn verify(&self, input: &WebhookInput, _: &str) -> WebhookValidationResult {
        self.validate(input)
    }
}

impl PayloadParser for Named {}

impl PaymentMapper for Named {
    fn map_payment_webhook(&self, payload: &WebhookPayload) -> WebhookProcessingResult {
        let mut event = WebhookEvent::new(payload.event_type.unwrap());
        event.reference = Some(String::new());
        WebhookProcessingResult::processed(event)
    }

    fn extract_payment_status(&self, payload: &WebhookPayload) -> Option<String> {
        payload.data.get("state")?.as_str().map(str::to_owned)
    }
}

fn pipeline(id: &'static str) -> WebhookPipeline {
    WebhookPipeline::new(id, Named(id, true), Named(id, true), Named(id, true))
}

fn process(builder: ConfigBuilder, id: &str, event: &str) -> WebhookContext {
    let config = builder.build(json!({"gateways": {"stripe": {}}})).unwrap();
    let input = WebhookInput::new(r#"{"state": "ok"}"#).header("Event", event).provider_id(id);
    WebhookProcessor::new(&config).process(input).unwrap()
}

#[test]
fn a_pipeline_recognises_parses_and_maps_after_its_validator() {
    let builder = |valid| Config::builder().validator(Named("own", valid)).processor(pipeline("own"));
    let paid = process(builder(true), "own", "paid");
    assert_eq!(
        (paid.payment_status.as_deref(), paid.raw_data().provider_event_type, &paid.reference),
        (Some("ok"), Some("paid"), &None)
    );
    assert_eq!(paid.payload(), Some(json!({"state": "ok"})));

    let unknown = process(builder(true), "own", "other");
    assert_eq!(unknown.unknown_event_reason().unwrap().provider_event_type.as_deref(), Some("other"));
    let refused = process(builder(false), "own", "paid");
    assert_eq!(
        (refused.reason_code(), refused.event_type, refused.payload(), refused.dedupe_key()),
        (Some("no"), None, None, None)
    );
    assert_eq!(process(builder(true), "OWN", "paid").reason_code(), Some("missing_provider_processor"));
}

#[test]
fn a_processor_runs_unverified_only_by_an_explicit_opt_in() {
    let builder = || Config::builder().processor(pipeline("own"));
    assert_eq!(builder().build(json!({})).unwrap_err().code, "validator_missing");
    assert_eq!(process(builder().allow_unverified("own"), "own", "paid").status, WebhookProcessingStatus::Processed);
}

#[test]
fn an_extension_cannot_weaken_a_built_in_driver() {
    let with_validator = |valid| {
        process(Config::builder().validator(Named("stripe", valid)).allow_unverified("stripe"), "stripe", "paid")
    };
    assert_eq!(with_validator(true).reason_code(), Some("stripe_webhook_secret_missing"));
    assert_eq!(with_validator(false).reason_code(), Some("no"));
    let replaced = Config::builder().processor(pipeline("stripe")).allow_unverified("stripe");
    assert!(replaced.build(json!({"gateways": {"stripe": {}}})).unwrap_err().message.contains("cannot be replaced"));
}

#[test]
fn a_signature_verifier_that_would_never_run_is_refused() {
    let build = |gateway| {
        let gateways = json!({"paypal": {}, "stripe": {}, "old": {"enabled": false}});
        Config::builder().signature_verifier(gateway, Named("", false)).build(json!({"gateways": gateways}))
    };
    assert!(build("paypal").is_ok() && build("old").is_ok());
    assert!(build("paypl").unwrap_err().message.contains("did you mean \"paypal\""));
    assert!(build("stripe").unwrap_err().message.contains("takes no signature verifier"));
}

#[test]
fn blank_and_repeated_ids_are_refused() {
    for ids in [&[" "][..], &["a", "a"]] {
        let builder = ids.iter().fold(Config::builder(), |builder, id| builder.validator(Named(id, true)));
        assert_eq!(builder.build(json!({})).unwrap_err().kind, ErrorKind::Config);
    }
    assert!(WebhookReason::new(" ", "text").is_err() && WebhookReason::new("code", "").is_err());
    let processor = WebhookProcessor::new(&Config::from_value(json!({})).unwrap());
    assert_eq!(processor.process(WebhookInput::new("")).unwrap_err().code, "provider_id_missing");
}

#[test]
fn an_event_that_a_driver_gives_as_a_result_is_checked_like_any_other() {
    struct WithPayload;
    impl driver::Driver for WithPayload {
        fn capabilities(&self) -> Capabilities {
            Capabilities::default()
        }

        fn webhook(&self, _: &driver::WebhookScope) -> driver::WebhookOutcome {
            let event = WebhookEvent::new(WebhookEventType::PaymentRefunded);
            Err(WebhookProcessingResult::processed(event).with_payload(json!({})))
        }
    }
    let builder = Config::builder().driver("own", |_| Ok(Box::new(WithPayload)));
    let config = builder.build(json!({"gateways": {"own": {"entities": ["payment"]}}})).unwrap();
    let context = WebhookProcessor::new(&config).process(WebhookInput::new("").provider_id("own")).unwrap();
    assert_eq!(context.status, WebhookProcessingStatus::UnsupportedEvent);
}

#[test]
fn capabilities_follow_the_entities() {
    let config = Config::from_value(json!({"gateways": {"stripe": {"entities": ["payment"]}}})).unwrap();
    let webhooks = &config.default_gateway().unwrap().capabilities().webhooks;
    let result = |event_type: WebhookEventType| webhooks.unsupported_result_for(event_type, event_type.entity(), None);
    assert_eq!(result(WebhookEventType::PaymentSucceeded), None);
    assert_eq!(result(WebhookEventType::PaymentRefunded).unwrap().status(), WebhookProcessingStatus::UnsupportedEvent);
}
