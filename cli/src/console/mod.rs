//! The console of `tillway simulator`: a page from which to start payments and watch them.

mod account;
mod api;
mod guard;
mod scenario;
mod traffic;

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::{Value, json};
use tillway::internal::gateway_settings;
use tillway::{RouteOptions, WebhookInput};
use tillway_simulator::{Answer, Controls, Receiver, Simulator};

use self::account::Account;
use crate::exit::{Result, usage};

const FILES: [(&str, &str, &str); 4] = [
    ("/", "text/html", include_str!("page/index.html")),
    ("/console.css", "text/css", include_str!("page/console.css")),
    ("/console.js", "text/javascript", include_str!("page/console.js")),
    ("/views.js", "text/javascript", include_str!("page/views.js")),
];

/// It serves until it is dropped.
pub(crate) struct Console {
    state: Arc<State>,
    page: Receiver,
    /// The pay pages run providers' scripts, so they have an origin of their own.
    _shop: Receiver,
    _simulator: Simulator,
}

struct State {
    /// The providers that the console pays at. Its webhooks and faults never reach the application.
    own: Controls,
    /// The providers that the user's application talks to.
    application: Controls,
    shop_origin: String,
    accounts: Mutex<BTreeMap<String, Arc<Account>>>,
}

impl Console {
    pub(crate) fn start(port: u16, application: &Controls) -> Result<Self> {
        let (mut page, mut shop, simulator) = (Receiver::bind(port)?, Receiver::bind(0)?, Simulator::start()?);
        let state = Arc::new(State {
            own: Controls::clone(&simulator),
            application: application.clone(),
            shop_origin: shop.origin().to_owned(),
            accounts: Mutex::default(),
        });
        let public_url = format!("{}/simulated", shop.origin());
        simulator.connect(&public_url)?;
        let simulated = simulator.providers().into_iter().map(|name| Ok((name, simulator.config(name)?)));
        let manual =
            json!({"message": "Transfer {amount}, and quote {reference}.", "bank_details": {"IBAN": "XX00 0000 0000"}});
        for (name, settings) in simulated.chain([Ok(("manual", manual))]).collect::<Result<Vec<_>>>()? {
            let account = Account::simulated(name, settings, &public_url)?;
            state.accounts().insert(format!("simulated/{name}"), Arc::new(account));
        }

        let (served, origin) = (Arc::clone(&state), page.origin().to_owned());
        page.serve(move |path, request| served.console(&origin, path, &request))?;
        let served = Arc::clone(&state);
        shop.serve(move |path, request| served.shop(path, request))?;
        Ok(Self { state, page, _shop: shop, _simulator: simulator })
    }

    pub(crate) fn url(&self) -> &str {
        self.page.origin()
    }

    /// Adds a config's test accounts, and nothing else of it. Gives the reason for each gateway that is left out.
    pub(crate) fn offer(&self, data: &Value, vouched: bool) -> BTreeMap<String, String> {
        let enabled = data.as_object().into_iter().flat_map(gateway_settings);
        let refusal = |(name, ..): (String, _, _)| {
            let config = json!({
                "gateways": {&name: data.get("gateways")?.get(&name)},
                "http": data.get("http"),
                "default_currency": data.get("default_currency"),
            });
            let failure = self.state.add_test_account(config, vouched).err()?;
            Some((name, failure.0.message.clone()))
        };
        enabled.filter_map(refusal).collect()
    }
}

impl State {
    fn accounts(&self) -> MutexGuard<'_, BTreeMap<String, Arc<Account>>> {
        self.accounts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn account(&self, id: &str) -> Result<Arc<Account>> {
        self.accounts().get(id).cloned().ok_or_else(|| usage("there is no such account"))
    }

    /// Gives the account's id. One of the same name is replaced.
    fn add_test_account(&self, config: Value, vouched: bool) -> Result<String> {
        let account = Account::at_provider(config, &format!("{}/test", self.shop_origin), vouched)?;
        let id = format!("test/{}", account.gateway.name());
        self.accounts().insert(id.clone(), Arc::new(account));
        Ok(id)
    }

    fn console(&self, origin: &str, path: &str, request: &WebhookInput) -> Answer {
        if let Err(why) = guard::check(origin, path, request) {
            return answer(403, "text/plain", why.to_owned());
        }
        if path == "/api" {
            return match self.call(&request.raw_body) {
                Ok(value) => answer(200, "application/json", value.to_string()),
                Err(failure) => {
                    let error = json!({"error": {"code": failure.0.code, "message": failure.0.message}});
                    answer(400, "application/json", error.to_string())
                }
            };
        }
        match FILES.into_iter().find(|(known, ..)| *known == path) {
            Some((_, content_type, text)) => answer(200, content_type, text.to_owned()),
            None => answer(404, "text/plain", "There is no such page.".to_owned()),
        }
    }

    /// Each account has a ledger of its own. A route names it by a gateway, or by the token of one of its payments.
    fn shop(&self, path: &str, request: WebhookInput) -> Answer {
        let (kind, route) = path.trim_start_matches('/').split_once('/').unwrap_or_default();
        let named = route.split('/').nth(1).unwrap_or_default();
        let account = self.account(&format!("{kind}/{named}")).ok().or_else(|| {
            let accounts: Vec<_> = self.accounts().values().cloned().collect();
            accounts.into_iter().find(|account| matches!(account.payments.find_by_token(named), Ok(Some(_))))
        });
        let Some(account) = account else { return answer(404, "text/plain", "There is no such page.".to_owned()) };
        let reply = account.recording(|payments| payments.handle_request(route, request, &RouteOptions::default()));
        (reply.status, reply.headers, reply.body)
    }
}

fn answer(status: u16, content_type: &str, body: String) -> Answer {
    let headers = [
        ("Content-Type", &*format!("{content_type}; charset=utf-8")),
        ("Cache-Control", "no-store"),
        ("Content-Security-Policy", "default-src 'self'; img-src data:; form-action 'none'; frame-ancestors 'none'"),
        ("X-Content-Type-Options", "nosniff"),
    ]
    .map(|(name, value)| (name.to_owned(), value.to_owned()));
    (status, headers.into(), body)
}
