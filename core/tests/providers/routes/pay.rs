use serde_json::json;
use tillway::{NextActionType, Operation, PaymentStatus};
use tillway_simulator::Action;

use super::{MARKUP, ROOT, Site, action, location, text};

#[test]
fn every_drivers_next_action_is_rendered_and_a_paid_payment_is_not_offered_again() {
    let mut seen = Vec::new();
    for driver in tillway_simulator::internal::provider_names() {
        let site = Site::new(driver, json!({}));
        let mut payments = vec![site.start("1001")];
        if site.shop.supports(Operation::ClientToken) {
            let mut order = site.order("1002");
            order.client_token = true;
            payments.push(site.payments.start(driver, &order).unwrap());
        }
        for payment in &payments {
            let (reply, action) = (site.pay_page(payment), action(payment));
            let page = text(&reply);
            let expected: Vec<String> = match action.action_type {
                NextActionType::Redirect => {
                    assert_eq!(location(&reply), action.url.as_ref().unwrap(), "{driver}");
                    Vec::new()
                }
                NextActionType::Form => {
                    let inputs = action.fields.iter().map(|(name, value)| format!("name=\"{name}\" value=\"{value}\""));
                    inputs
                        .chain([format!("action=\"{}\"", action.url.as_ref().unwrap()), "submit.call".into()])
                        .collect()
                }
                NextActionType::QrCode => {
                    action.links.values().chain(&action.code).chain(&action.qr_code).cloned().collect()
                }
                _ if page.contains("data-checkout") => {
                    action.script_url.iter().chain(&action.client_token).cloned().collect()
                }
                _ => vec!["the shop's own checkout".into()],
            };
            for part in &expected {
                assert!(
                    reply.status == 200 && page.contains(part) && page.contains(MARKUP),
                    "{driver}: {part}\n{page}"
                );
            }
            assert!(!page.contains("csrf-token"), "{driver} would be sent the shop's token");
            seen.push(action.action_type);
        }
        site.settle(&payments[0], Action::Pay);
        assert_eq!(location(&site.pay_page(&payments[0])), payments[0].status_url.as_ref().unwrap(), "{driver}");
    }
    for kind in [NextActionType::Redirect, NextActionType::Form, NextActionType::QrCode, NextActionType::ClientToken] {
        assert!(seen.contains(&kind), "{kind}");
    }
}

#[test]
fn instructions_take_the_buyers_note_which_pays_nothing() {
    let site = Site::new("stripe", json!({}));
    let payment = site.payments.start("manual", &site.order(MARKUP)).unwrap();
    let (url, page) = (payment.pay_url.as_ref().unwrap(), text(&site.pay_page(&payment)));
    for part in ["XX00 1", "Send 2,000.00 MYR", MARKUP, "name=\"csrf\" value=\"csrf-token\""] {
        assert!(page.contains(part), "{part}\n{page}");
    }
    assert_eq!(site.post(url, &[("proof", " ")], "192.0.2.1").status, 400);
    assert_eq!(location(&site.post(url, &[("proof", MARKUP)], "192.0.2.1")), payment.status_url.as_ref().unwrap());
    let noted = site.payments.get(MARKUP).unwrap();
    assert!(noted.is_open() && noted.needs_review && noted.proof.as_deref() == Some(MARKUP));
    assert!(text(&site.status_page(&payment)).contains("We have your note"));

    site.payments.approve(MARKUP).unwrap();
    site.post(url, &[("proof", "late")], "192.0.2.1");
    let paid = site.payments.get(MARKUP).unwrap();
    assert_eq!((paid.status, paid.proof.as_deref()), (PaymentStatus::Succeeded, Some(MARKUP)));
}

#[test]
fn an_old_link_leads_to_the_newest_attempt() {
    let site = Site::new("stripe", json!({}));
    let old = site.payments.start("manual", &site.order("A")).unwrap();
    let new = site.start("A");
    assert_eq!(location(&site.pay_page(&old)), action(&new).url.as_ref().unwrap());
}

#[test]
fn without_a_public_url_links_are_relative() {
    let site = Site::new("stripe", json!({"public_url": null}));
    let payment = site.payments.start("manual", &site.order("A")).unwrap();
    let page = text(&site.get(&format!("/status/{}", payment.token)));
    assert!(page.contains(&format!("href=\"../pay/{}\"", payment.token)) && !page.contains(ROOT));
}
