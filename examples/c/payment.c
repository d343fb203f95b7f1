// A payment against the simulator, from its start to a refund. It keeps its ledger in ./tillway.db.
//
//   cc payment.c -I tillway/include -L tillway/lib -ltillway -Wl,-rpath,"$PWD/tillway/lib" && ./a.out

#include <stdio.h>
#include <stdlib.h>
#include <tillway.h>

static tillway_error *error;

static void check(tillway_result result) {
  if (result != TILLWAY_OK) {
    fprintf(stderr, "%s: %s\n", tillway_error_code(error), tillway_error_message(error));
    tillway_error_free(error);
    exit(EXIT_FAILURE);
  }
}

// An event can come twice, so a real listener first looks whether the order is fulfilled.
static int fulfil(void *user_data, const char *event) {
  char *reference;
  if (tillway_json_get(event, "/payment/reference", &reference, NULL) != TILLWAY_OK) {
    return 1;
  }
  fprintf(user_data, "fulfil %s\n", reference);
  tillway_string_free(reference);
  return 0;
}

// Calls the ledger, and gives one value of its result.
static char *call(const tillway_payments *payments, const char *operation, const char *arguments, const char *field) {
  char *result, *value;
  check(tillway_payments_call(payments, operation, arguments, &result, &error));
  check(tillway_json_get(result, field, &value, &error));
  tillway_string_free(result);
  return value;
}

// Only verifies and reads a webhook, with no ledger.
static void describe(const tillway_config *config, const char *webhook) {
  tillway_webhook_input *input;
  tillway_webhook_context *context;
  tillway_text type;
  int64_t amount;
  check(tillway_webhook_input_from_json(webhook, &input, &error));
  check(tillway_webhook_process(config, input, TILLWAY_NOW, &context, &error));
  if (tillway_webhook_context_text(context, "event_type", &type, NULL) == TILLWAY_OK &&
      tillway_webhook_context_integer(context, "amount", &amount, NULL) == TILLWAY_OK) {
    printf("webhook %.*s %lld\n", (int)type.length, type.data, (long long)amount);
  }
  tillway_webhook_context_free(context);
  tillway_webhook_input_free(input);
}

int main(void) {
  static char json[65536];
  if (tillway_abi_version() != TILLWAY_ABI_VERSION) {
    fprintf(stderr, "Tillway %s does not match its header\n", tillway_version());
    return EXIT_FAILURE;
  }

  tillway_simulator *simulator;
  char *stripe;
  check(tillway_simulator_new("{\"providers\": [\"stripe\"]}", &simulator, &error));
  check(tillway_simulator_call(simulator, "config", "{\"name\": \"stripe\"}", &stripe, &error));
  snprintf(json, sizeof json, "{\"gateways\": {\"stripe\": %s}, \"public_url\": \"https://shop.example/payments\"}",
           stripe);
  tillway_string_free(stripe);

  tillway_config *config;
  tillway_payments *payments;
  check(tillway_config_new(json, &config, &error));
  check(tillway_payments_new(config, &payments, &error));
  check(tillway_payments_on(payments, "payment.succeeded", fulfil, stdout, &error));

  // The buyer pays, and the provider sends its webhooks.
  char *id = call(payments, "start", "{\"reference\": \"ORD-1\", \"amount\": 2599, \"currency\": \"USD\"}", "/payment_id");
  char *webhooks, *webhook, index[16] = "/0";
  snprintf(json, sizeof json, "{\"name\": \"stripe\", \"payment_id\": \"%s\"}", id);
  check(tillway_simulator_call(simulator, "pay", json, &webhooks, &error));
  for (int next = 1; tillway_json_get(webhooks, index, &webhook, NULL) == TILLWAY_OK; next++) {
    describe(config, webhook);
    snprintf(json, sizeof json, "{\"request\": %s}", webhook);
    tillway_string_free(call(payments, "handle_webhook", json, "/outcome"));
    tillway_string_free(webhook);
    snprintf(index, sizeof index, "/%d", next);
  }
  tillway_string_free(webhooks);
  tillway_string_free(id);

  tillway_string_free(call(payments, "refund", "{\"payment\": \"ORD-1\", \"amount\": 500}", "/status"));
  char *status = call(payments, "get", "{\"reference\": \"ORD-1\"}", "/status");
  printf("ORD-1 is %s\n", status);
  tillway_string_free(status);

  tillway_payments_free(payments);
  tillway_config_free(config);
  tillway_simulator_free(simulator);
  return EXIT_SUCCESS;
}
