// The promises of the header, as a C program sees them.

#undef NDEBUG
#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <tillway.h>

#define CONFIG "{\"gateways\": {\"stripe\": {\"webhook_secret\": \"whsec_test\"}}}"

static tillway_config *config;
static tillway_webhook_input *input;

static bool is(tillway_text text, const char *expected) {
  return text.length == strlen(expected) && memcmp(text.data, expected, text.length) == 0;
}

static void null_pointers_are_refused(void) {
  char *string = NULL;
  tillway_config *no_config;
  tillway_gateway *gateway;
  tillway_payments *payments;
  tillway_task *task;
  tillway_webhook_input *no_input;
  tillway_webhook_context *context;
  tillway_text text;
  int64_t integer;
  uint8_t code;
  tillway_result results[] = {
      tillway_call(NULL, NULL, &string, NULL),
      tillway_call("version", NULL, NULL, NULL),
      tillway_json_get(NULL, "", &string, NULL),
      tillway_run_command(NULL, 1, &code, NULL),
      tillway_config_new(NULL, &no_config, NULL),
      tillway_config_new(CONFIG, NULL, NULL),
      tillway_config_from_file(NULL, &no_config, NULL),
      tillway_gateway_new(NULL, NULL, &gateway, NULL),
      tillway_gateway_call(NULL, "capabilities", NULL, &string, NULL),
      tillway_payments_new(NULL, &payments, NULL),
      tillway_payments_on(NULL, "*", NULL, NULL, NULL),
      tillway_payments_call(NULL, "health", NULL, &string, NULL),
      tillway_simulator_new(NULL, NULL, NULL),
      tillway_simulator_call(NULL, "providers", NULL, &string, NULL),
      tillway_task_new(config, NULL, &task, NULL),
      tillway_task_next(NULL, NULL, &string, NULL),
      tillway_webhook_input_new("stripe", NULL, 1, &no_input, NULL),
      tillway_webhook_input_from_json(NULL, &no_input, NULL),
      tillway_webhook_input_add_header(input, "a", NULL, NULL),
      tillway_webhook_input_set(NULL, "method", "GET", NULL),
      tillway_webhook_input_json(NULL, &string, NULL),
      tillway_webhook_process(config, NULL, 0, &context, NULL),
      tillway_webhook_process_body(config, "{}", NULL, 1, 0, &context, NULL),
      tillway_webhook_context_text(NULL, "status", &text, NULL),
      tillway_webhook_context_integer(NULL, "amount", &integer, NULL),
      tillway_webhook_context_json(NULL, &string, NULL),
      tillway_webhook_context_payload(NULL, &string, NULL),
  };
  for (size_t index = 0; index < sizeof results / sizeof *results; index++) {
    assert(results[index] == TILLWAY_NULL_POINTER);
  }
  assert(string == NULL && tillway_error_message(NULL) == NULL);
  tillway_config_free(NULL), tillway_gateway_free(NULL), tillway_payments_free(NULL), tillway_simulator_free(NULL);
  tillway_task_free(NULL), tillway_error_free(NULL), tillway_string_free(NULL);
  tillway_webhook_input_free(NULL), tillway_webhook_context_free(NULL);
}

static void failures_have_a_code_and_a_cause(void) {
  char *string;
  tillway_error *error;
  tillway_gateway *gateway;
  assert(tillway_gateway_new(config, "strpie", &gateway, &error) == TILLWAY_CONFIG);
  assert(strcmp(tillway_error_code(error), "unknown_gateway") == 0 && strstr(tillway_error_message(error), "stripe"));
  tillway_error_free(error);
  assert(tillway_call("_panic", NULL, &string, &error) == TILLWAY_INTERNAL);
  assert(strstr(tillway_error_json(error), "\"code\":\"panic\""));
  tillway_error_free(error);
  assert(tillway_call("\xff", NULL, &string, NULL) == TILLWAY_INVALID_REQUEST);
  assert(tillway_gateway_new(config, NULL, &gateway, NULL) == TILLWAY_OK);
  assert(tillway_gateway_call(gateway, "create_checkout", "{\"amount\": 1.5}", &string, NULL) == TILLWAY_INVALID_REQUEST);
  tillway_gateway_free(gateway);
}

static void *the_webhook_is_read(void *unused) {
  tillway_webhook_context *context;
  tillway_text text;
  int64_t integer;
  assert(tillway_webhook_process(config, input, 1000, &context, NULL) == TILLWAY_OK);
  assert(tillway_webhook_context_text(context, "status", &text, NULL) == TILLWAY_OK && is(text, "processed"));
  assert(tillway_webhook_context_text(context, "payment_status", &text, NULL) == TILLWAY_OK && is(text, "succeeded"));
  assert(tillway_webhook_context_integer(context, "amount", &integer, NULL) == TILLWAY_OK && integer == 2599);
  assert(tillway_webhook_context_integer(context, "retryable", &integer, NULL) == TILLWAY_OK && integer == 0);
  assert(tillway_webhook_context_integer(context, "refunded_total", &integer, NULL) == TILLWAY_EMPTY);
  assert(tillway_webhook_context_text(context, "amount", &text, NULL) == TILLWAY_INVALID_REQUEST);
  assert(tillway_webhook_context_text(context, "nothing", &text, NULL) == TILLWAY_INVALID_REQUEST);
  tillway_webhook_context_free(context);
  return unused;
}

static void count_warnings(void *user_data, const char *level, const char *line) {
  *(int *)user_data += strcmp(level, "warning") == 0 && strstr(line, "stripe");
}

static void a_refusal_is_logged(void) {
  int warnings = 0;
  char *reply;
  tillway_payments *payments;
  tillway_set_logger(count_warnings, &warnings);
  assert(tillway_payments_new(config, &payments, NULL) == TILLWAY_OK);
  const char *forged = "{\"request\": {\"provider_id\": \"stripe\"}}";
  assert(tillway_payments_call(payments, "handle_webhook", forged, &reply, NULL) == TILLWAY_OK);
  assert(strstr(reply, "\"status\":401") && warnings == 1);
  tillway_set_logger(NULL, NULL);
  tillway_string_free(reply);
  tillway_payments_free(payments);
}

static void a_task_asks_and_can_be_abandoned(void) {
  char *message;
  tillway_config *hosted;
  tillway_task *task;
  assert(tillway_config_new_hosted(CONFIG, "{\"validators\": [\"stripe\"]}", false, &hosted, NULL) == TILLWAY_OK);
  const char *request = "{\"target\": \"processor\", \"operation\": \"process\", "
                        "\"arguments\": {\"input\": {\"provider_id\": \"stripe\"}}}";
  assert(tillway_task_new(hosted, request, &task, NULL) == TILLWAY_OK);
  tillway_config_free(hosted);
  assert(tillway_task_next(task, NULL, &message, NULL) == TILLWAY_OK && strstr(message, "\"method\":\"validate\""));
  tillway_string_free(message);
  assert(tillway_task_next(task, NULL, &message, NULL) == TILLWAY_INVALID_REQUEST);
  tillway_task_free(task);
}

// The arguments are the path of a Stripe event, and its signature header at the time 1000.
int main(int count, char **arguments) {
  static char body[8192];
  assert(count == 3);
  FILE *file = fopen(arguments[1], "rb");
  size_t length = fread(body, 1, sizeof body, file);
  fclose(file);
  assert(tillway_config_new(CONFIG, &config, NULL) == TILLWAY_OK);
  assert(tillway_webhook_input_new("stripe", body, length, &input, NULL) == TILLWAY_OK);
  assert(tillway_webhook_input_add_header(input, "Stripe-Signature", arguments[2], NULL) == TILLWAY_OK);
  assert(tillway_webhook_input_add_header(input, "User-Agent", "\xff", NULL) == TILLWAY_OK);
  assert(tillway_webhook_input_set(input, "remote_addr", "192.0.2.1", NULL) == TILLWAY_OK);

  null_pointers_are_refused();
  failures_have_a_code_and_a_cause();
  a_refusal_is_logged();
  a_task_asks_and_can_be_abandoned();
  pthread_t threads[8];
  for (int index = 0; index < 8; index++) {
    assert(pthread_create(&threads[index], NULL, the_webhook_is_read, NULL) == 0);
  }
  for (int index = 0; index < 8; index++) {
    pthread_join(threads[index], NULL);
  }

  tillway_webhook_input_free(input);
  tillway_config_free(config);
  return 0;
}
