//! A stand-in for the application's web server.

use tillway::WebhookInput;

use crate::Result;
use crate::http::{Listener, Response, Server};

/// The answer of a [`Receiver`]'s handler: the status, the headers and the body.
pub type Answer = (u16, std::collections::BTreeMap<String, String>, String);

/// A port on loopback at which a test or a demo takes webhooks and buyers. It serves until it is dropped.
pub struct Receiver {
    origin: String,
    listener: Option<Listener>,
    server: Option<Server>,
}

impl Receiver {
    /// Takes `port`, or a free one for 0. Its address is then known, and can go into a config.
    pub fn bind(port: u16) -> Result<Self> {
        let listener = Listener::bind(port)?;
        Ok(Self { origin: listener.origin(), listener: Some(listener), server: None })
    }

    /// Its origin, such as `http://127.0.0.1:40123`.
    pub fn origin(&self) -> &str {
        &self.origin
    }

    /// Starts to answer. `handler` is given each request's path, still encoded, and the rest of the request.
    pub fn serve(&mut self, handler: impl Fn(&str, WebhookInput) -> Answer + Send + Sync + 'static) -> Result<()> {
        let listener = self.listener.take().ok_or_else(|| crate::Error::invalid("the receiver is already serving"))?;
        self.server = Some(listener.serve(move |request, _| {
            let mut input =
                WebhookInput::new(request.body.as_slice()).method(&request.method).query_string(&request.query);
            input.headers = request.headers.iter().cloned().collect();
            let (status, headers, body) = handler(&request.path, input.remote_addr("127.0.0.1"));
            let headers = headers.into_iter().map(|(name, value)| (name.into(), value)).collect();
            Response { status, headers, body }.into()
        })?);
        Ok(())
    }
}
