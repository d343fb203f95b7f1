-- {key} is short text that compares byte for byte. Times are Unix seconds.
-- An index leaves out a column's usual value, which a list finds soon enough without it.
-- MySQL cannot roll a migration back, so every statement must be safe to run again.

CREATE TABLE IF NOT EXISTS tillway_schema (format BIGINT NOT NULL PRIMARY KEY) {table};

-- One row for each attempt. `details` is what the caller gave and `facts` what is known since. The columns from
-- `status` to `needs_review` are derived from the facts, for filters and for people's own queries.
CREATE TABLE IF NOT EXISTS tillway_payments (
    id {id},
    tenant {key} NOT NULL,
    reference {key} NOT NULL,
    attempt BIGINT NOT NULL,
    gateway {key} NOT NULL,
    token {key} NOT NULL,
    attempt_token {key} NOT NULL,
    email {key},
    amount BIGINT NOT NULL,
    currency {key} NOT NULL,
    status {key} NOT NULL,
    captured_amount BIGINT NOT NULL,
    refunded_amount BIGINT NOT NULL,
    needs_review BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    check_at BIGINT,
    details {text} NOT NULL,
    facts {text} NOT NULL
) {table};
CREATE UNIQUE INDEX tillway_payments_reference ON tillway_payments (tenant, reference, attempt);
CREATE UNIQUE INDEX tillway_payments_token ON tillway_payments (token);
CREATE UNIQUE INDEX tillway_payments_attempt_token ON tillway_payments (attempt_token);
CREATE INDEX tillway_payments_created ON tillway_payments (tenant, created_at, id);
CREATE INDEX tillway_payments_status ON tillway_payments (tenant, status, created_at, id) WHERE status <> 'succeeded';
CREATE INDEX tillway_payments_gateway ON tillway_payments (tenant, gateway, created_at, id);
CREATE INDEX tillway_payments_email ON tillway_payments (tenant, email, created_at, id) WHERE email IS NOT NULL;
CREATE INDEX tillway_payments_review ON tillway_payments (tenant, needs_review, created_at, id) WHERE needs_review = 1;
CREATE INDEX tillway_payments_check ON tillway_payments (tenant, check_at) WHERE check_at IS NOT NULL;

-- Each id that a provider uses, with the reference that it belongs to. Until that is known, the row holds the
-- observations that wait for it. Both sides meet at the unique key, so neither can miss the other.
CREATE TABLE IF NOT EXISTS tillway_ids (
    id {id},
    tenant {key} NOT NULL,
    provider_id {key} NOT NULL,
    gateway {key} NOT NULL,
    reference {key},
    waiting {text}
) {table};
CREATE UNIQUE INDEX tillway_ids_provider_id ON tillway_ids (tenant, provider_id, gateway);

CREATE TABLE IF NOT EXISTS tillway_subscriptions (
    id {id},
    tenant {key} NOT NULL,
    reference {key} NOT NULL,
    attempt BIGINT NOT NULL,
    gateway {key} NOT NULL,
    token {key} NOT NULL,
    attempt_token {key} NOT NULL,
    status {key} NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    check_at BIGINT,
    details {text} NOT NULL,
    facts {text} NOT NULL
) {table};
CREATE UNIQUE INDEX tillway_subscriptions_reference ON tillway_subscriptions (tenant, reference, attempt);
CREATE UNIQUE INDEX tillway_subscriptions_token ON tillway_subscriptions (token);
CREATE UNIQUE INDEX tillway_subscriptions_attempt_token ON tillway_subscriptions (attempt_token);
CREATE INDEX tillway_subscriptions_check ON tillway_subscriptions (tenant, check_at) WHERE check_at IS NOT NULL;

CREATE TABLE IF NOT EXISTS tillway_methods (
    id {id},
    tenant {key} NOT NULL,
    gateway {key} NOT NULL,
    method_id {key} NOT NULL,
    customer_id {key},
    facts {text} NOT NULL
) {table};
CREATE UNIQUE INDEX tillway_methods_method_id ON tillway_methods (tenant, gateway, method_id);
CREATE INDEX tillway_methods_customer ON tillway_methods (tenant, gateway, customer_id, id);

-- `queue` is the reference, or a saved method's id: the events of one queue are delivered in order.
-- `consumers` has a bit for each consumer that the event was queued for.
CREATE TABLE IF NOT EXISTS tillway_events (
    id {id},
    tenant {key} NOT NULL,
    queue {key} NOT NULL,
    event_type {key} NOT NULL,
    consumers BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    body {text} NOT NULL
) {table};
CREATE INDEX tillway_events_tenant ON tillway_events (tenant, id);
CREATE INDEX tillway_events_queue ON tillway_events (tenant, queue, id);
CREATE INDEX tillway_events_type ON tillway_events (tenant, event_type, id) WHERE event_type <> 'payment.succeeded';

-- Only what is still to be delivered. `due_at` is the next try or the end of the `lease`, and null once set aside.
CREATE TABLE IF NOT EXISTS tillway_outbox (
    tenant {key} NOT NULL,
    queue {key} NOT NULL,
    consumer BIGINT NOT NULL,
    event BIGINT NOT NULL,
    tries BIGINT NOT NULL,
    lease BIGINT NOT NULL,
    due_at BIGINT,
    last_error {text},
    PRIMARY KEY (tenant, queue, consumer, event)
) {table} {keyed};
CREATE INDEX tillway_outbox_due ON tillway_outbox (tenant, consumer, due_at, event) WHERE due_at IS NOT NULL;
CREATE INDEX tillway_outbox_set_aside ON tillway_outbox (tenant, due_at) WHERE due_at IS NULL;

-- The audit log. The unique `dedupe_key` is the duplicate check. Pruning keeps it, and clears the tenant and the content.
CREATE TABLE IF NOT EXISTS tillway_webhooks (
    id {id},
    dedupe_key {key} NOT NULL,
    tenant {key},
    gateway {key} NOT NULL,
    reference {key},
    outcome {key} NOT NULL,
    repeats BIGINT NOT NULL,
    received_at BIGINT NOT NULL,
    summary {text},
    key_id {key},
    request {bytes}
) {table};
CREATE UNIQUE INDEX tillway_webhooks_dedupe_key ON tillway_webhooks (dedupe_key);
CREATE INDEX tillway_webhooks_tenant ON tillway_webhooks (tenant, id) WHERE tenant IS NOT NULL;
CREATE INDEX tillway_webhooks_reference ON tillway_webhooks (tenant, reference, id) WHERE reference IS NOT NULL;
CREATE INDEX tillway_webhooks_outcome ON tillway_webhooks (tenant, outcome, id) WHERE outcome <> 'applied';
