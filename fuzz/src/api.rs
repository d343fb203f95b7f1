//! Every provider's API, on loopback, answering what the fuzzer chose.

use std::sync::{Arc, LazyLock, Mutex};

use serde_json::{Value, json};
use tillway_simulator::Receiver;

/// For the token requests of every provider that has them.
const TOKEN: &str = r#"{"access_token": "token", "expires_in": 86400, "responseCode": 0, "errCode": "1",
    "data": {"access_token": "token", "accessTokenExpiry": "4102444800000"}}"#;

pub struct Api {
    server: Receiver,
    reply: Arc<Mutex<String>>,
}

impl Api {
    pub fn get() -> &'static Self {
        static API: LazyLock<Api> = LazyLock::new(Api::start);
        &API
    }

    fn start() -> Self {
        let (mut server, reply) = (Receiver::bind(0).unwrap(), Arc::<Mutex<String>>::default());
        // Whatever an input does, a request for another host gets no further than this server, which is no proxy.
        // SAFETY: no other thread has started that reads the environment.
        unsafe {
            std::env::set_var("ALL_PROXY", server.origin());
            ["NO_PROXY", "no_proxy"].into_iter().for_each(|name| std::env::remove_var(name));
        }
        let chosen = Arc::clone(&reply);
        let answer = move |path: &str, _| {
            let is_login = path.ends_with("/token") || path.ends_with("/login");
            (200, Default::default(), if is_login { TOKEN.to_owned() } else { chosen.lock().unwrap().clone() })
        };
        server.serve(answer).unwrap();
        Self { server, reply }
    }

    pub fn answer_with(&self, body: &[u8]) {
        *self.reply.lock().unwrap() = String::from_utf8_lossy(body).into_owned();
    }

    /// A gateway's config, with this server as its API and nothing that waits.
    pub fn connect(&self, gateway: &Value) -> Value {
        let origin = self.server.origin();
        let mut gateway: Value = serde_json::from_str(&gateway.to_string().replace("{api}", origin)).unwrap();
        for (_, url) in gateway.as_object_mut().unwrap().iter_mut().filter(|(key, _)| key.ends_with("_url")) {
            *url = origin.into();
        }
        gateway["base_url"] = origin.into();
        gateway["http"] = json!({"max_retries": 0, "breaker_failures": u32::MAX});
        gateway
    }
}
