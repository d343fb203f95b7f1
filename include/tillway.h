// Tillway's C ABI. Generated from ffi/src by `make generate`; do not edit.
//
// - A call that can fail returns a tillway_result, and writes its outputs only on TILLWAY_OK. On a failure it stores
//   a tillway_error in `*error`, unless `error` is null. No panic leaves the library.
// - A null pointer gives TILLWAY_NULL_POINTER, unless it is said to be allowed. Every `_free` accepts null.
// - What a call stores in `*out` is yours, to release once with the `_free` of its type; for `char *` that is
//   tillway_string_free. Handles can be freed in any order. The library keeps no pointer to an argument.
// - Text is UTF-8 and ends with NUL. A webhook's body is bytes with a length.
// - A `const` handle can be used by many threads at once, and in a child after fork (a simulator or a task cannot).
//   A handle that is passed without `const`, or freed, must not be in use elsewhere.
// - A callback runs on the thread of the call that caused it. It must return: no longjmp, no C++ exception.
// - Operations are called by name, with a JSON object of arguments. api.json describes them all.

#ifndef TILLWAY_H
#define TILLWAY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// As `now`: the system's clock.
#define TILLWAY_NOW -1

// The ABI that this header describes. It changes only if an existing declaration changes its meaning.
#define TILLWAY_ABI_VERSION 1

// How a call ended. Later versions may add failures.
typedef enum {
  // It worked.
  TILLWAY_OK = 0,
  // The field is empty. Nothing was written, and there is no error to free.
  TILLWAY_EMPTY = 1,
  // A required pointer was null. Nothing happened.
  TILLWAY_NULL_POINTER = 2,
  // Fix the configuration.
  TILLWAY_CONFIG = 10,
  // Fix the request. Nothing happened.
  TILLWAY_INVALID_REQUEST = 11,
  // Ask the buyer for another way to pay.
  TILLWAY_DECLINED = 12,
  // Fix the credentials, or their permissions.
  TILLWAY_AUTHENTICATION = 13,
  // Slow down and try again.
  TILLWAY_RATE_LIMIT = 14,
  // Try again later. Nothing happened.
  TILLWAY_UNAVAILABLE = 15,
  // The provider may have acted. Look the result up; do not send the request anew.
  TILLWAY_OUTCOME_UNKNOWN = 16,
  // The provider has no such operation.
  TILLWAY_UNSUPPORTED = 17,
  // The database failed.
  TILLWAY_STORAGE = 18,
  // A fault in Tillway, or in an extension.
  TILLWAY_INTERNAL = 19,
} tillway_result;

// A checked configuration. Whatever is made from it shares its connections, tokens and circuit breakers.
typedef struct tillway_config tillway_config;

// Why a call failed. The texts that it gives live as long as it does, and are null if it is null.
typedef struct tillway_error tillway_error;

// Calls to one provider.
typedef struct tillway_gateway tillway_gateway;

// The whole loop, on a database.
typedef struct tillway_payments tillway_payments;

// The providers, simulated on loopback.
typedef struct tillway_simulator tillway_simulator;

// One call in progress, for a binding whose listeners and extensions cannot be C callbacks.
typedef struct tillway_task tillway_task;

// The answer for one webhook. Act only if its `status` is `processed`.
typedef struct tillway_webhook_context tillway_webhook_context;

// One HTTP request, as it arrived.
typedef struct tillway_webhook_input tillway_webhook_input;

// Text that belongs to a handle, and lives as long as that. It does not end with NUL.
typedef struct {
  // The first byte.
  const char *data;
  // The number of bytes.
  size_t length;
} tillway_text;

// Takes a log line. `level` is `debug`, `info`, `warning` or `error`. It must not call into Tillway.
typedef void (*tillway_logger)(void *user_data, const char *level, const char *line);

// Takes the JSON of an `Event` or a `Notice`, and may call into Tillway. It returns 0 when it is done with it.
// After any other value an event is given again later.
typedef int (*tillway_listener)(void *user_data, const char *json);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Checks a config that is given as JSON.
tillway_result tillway_config_new(const char *json, tillway_config **out, tillway_error **error);

// Reads a TOML or JSON file, in which `${NAME}` is replaced from the environment.
tillway_result tillway_config_from_file(const char *path, tillway_config **out, tillway_error **error);

// As `tillway_config_new`, for a binding to another language.
//
// `extensions` may be null, or lists as JSON the drivers, validators and processors that answer through a task.
// With `keep`, the process keeps the 32 configs that it used last, and an equal one gets their connections and tokens.
tillway_result tillway_config_new_hosted(const char *json,
                                         const char *extensions,
                                         bool keep,
                                         tillway_config **out,
                                         tillway_error **error);

// Releases a config.
void tillway_config_free(tillway_config *config);

// Verifies and normalises a webhook. A forged or unknown one is `TILLWAY_OK` too: read the context's `status`.
// `now` is in Unix seconds, or `TILLWAY_NOW`. Some gateways ask their provider, and then it waits.
tillway_result tillway_webhook_process(const tillway_config *config,
                                       const tillway_webhook_input *input,
                                       int64_t now,
                                       tillway_webhook_context **out,
                                       tillway_error **error);

// As `tillway_webhook_process`, in one call: `request` is the JSON of every field of the input but its body.
tillway_result tillway_webhook_process_body(const tillway_config *config,
                                            const char *request,
                                            const char *body,
                                            size_t body_length,
                                            int64_t now,
                                            tillway_webhook_context **out,
                                            tillway_error **error);

// Reads a text field of `WebhookContext`, such as `status`, `event_type` or `reference`. May give `TILLWAY_EMPTY`.
tillway_result tillway_webhook_context_text(const tillway_webhook_context *context,
                                            const char *field,
                                            tillway_text *out,
                                            tillway_error **error);

// Reads an integer field such as `amount`, or a flag such as `retryable` as 0 or 1. May give `TILLWAY_EMPTY`.
tillway_result tillway_webhook_context_integer(const tillway_webhook_context *context,
                                               const char *field,
                                               int64_t *out,
                                               tillway_error **error);

// Every field, as the JSON of `WebhookContext`.
tillway_result tillway_webhook_context_json(const tillway_webhook_context *context, char **out, tillway_error **error);

// The decoded body or merged form, as JSON: `null` if validation failed.
tillway_result tillway_webhook_context_payload(const tillway_webhook_context *context,
                                               char **out,
                                               tillway_error **error);

// Releases a context.
void tillway_webhook_context_free(tillway_webhook_context *context);

// A stable code, such as `not_found`.
const char *tillway_error_code(const tillway_error *error);

// The cause, for a developer.
const char *tillway_error_message(const tillway_error *error);

// Every field, as the JSON of `ErrorDetails`.
const char *tillway_error_json(const tillway_error *error);

// Releases an error.
void tillway_error_free(tillway_error *error);

// The gateway with this name, or the default one if `name` is null.
tillway_result tillway_gateway_new(const tillway_config *config,
                                   const char *name,
                                   tillway_gateway **out,
                                   tillway_error **error);

// Calls an operation from `gateway` in api.json, and waits for it. `arguments` may be null.
tillway_result tillway_gateway_call(const tillway_gateway *gateway,
                                    const char *operation,
                                    const char *arguments,
                                    char **out,
                                    tillway_error **error);

// Releases a gateway.
void tillway_gateway_free(tillway_gateway *gateway);

// A request with exactly these bytes as its body, for the gateway that its route belongs to.
tillway_result tillway_webhook_input_new(const char *provider_id,
                                         const char *body,
                                         size_t body_length,
                                         tillway_webhook_input **out,
                                         tillway_error **error);

// A request from its JSON, as the simulator gives it.
tillway_result tillway_webhook_input_from_json(const char *json, tillway_webhook_input **out, tillway_error **error);

// Adds a header. A name can repeat. Bytes that are not UTF-8 are replaced.
tillway_result tillway_webhook_input_add_header(tillway_webhook_input *input,
                                                const char *name,
                                                const char *value,
                                                tillway_error **error);

// Sets the field `query_string`, `method` or `remote_addr`.
tillway_result tillway_webhook_input_set(tillway_webhook_input *input,
                                         const char *field,
                                         const char *value,
                                         tillway_error **error);

// The request as JSON, for an operation that takes one as an argument.
tillway_result tillway_webhook_input_json(const tillway_webhook_input *input, char **out, tillway_error **error);

// Releases a request.
void tillway_webhook_input_free(tillway_webhook_input *input);

// The ABI of the loaded library. Stop unless it equals `TILLWAY_ABI_VERSION`.
uint32_t tillway_abi_version(void);

// The library's version, such as `1.2.3`. Do not free it.
const char *tillway_version(void);

// Calls a helper from `functions` in api.json. `arguments` may be null.
tillway_result tillway_call(const char *operation, const char *arguments, char **out, tillway_error **error);

// Reads one value by its JSON Pointer, such as `/next_action/url`: a string as its text, anything else as JSON.
// A value that is absent or null is an invalid request with the code `not_found`.
tillway_result tillway_json_get(const char *json, const char *pointer, char **out, tillway_error **error);

// Runs the `tillway` command with the arguments that follow its name, and gives its exit code.
tillway_result tillway_run_command(const char *const *arguments, size_t count, uint8_t *out, tillway_error **error);

// Releases a string that a call stored in `*out`.
void tillway_string_free(char *string);

// Sets the process's logger, or removes it with null. Once this returns, the earlier one is no longer running.
void tillway_set_logger(tillway_logger logger, void *user_data);

// A handle on the config's ledger, with listeners of its own. The database is opened when it is first needed.
tillway_result tillway_payments_new(const tillway_config *config, tillway_payments **out, tillway_error **error);

// Listens for a type such as `payment.succeeded`, a family such as `payment.*`, or `*` for every event.
// `user_data` may be null, and else must stay valid until `payments` is freed.
tillway_result tillway_payments_on(const tillway_payments *payments,
                                   const char *pattern,
                                   tillway_listener listener,
                                   void *user_data,
                                   tillway_error **error);

// Calls an operation from `payments` in api.json, and waits for it and its listeners. `arguments` may be null.
tillway_result tillway_payments_call(const tillway_payments *payments,
                                     const char *operation,
                                     const char *arguments,
                                     char **out,
                                     tillway_error **error);

// Releases the handle and its listeners.
void tillway_payments_free(tillway_payments *payments);

// Starts the providers. `options` is null, or the JSON of `SimulatorOptions`.
tillway_result tillway_simulator_new(const char *options, tillway_simulator **out, tillway_error **error);

// Calls a control from `simulator` in api.json. `arguments` may be null.
tillway_result tillway_simulator_call(const tillway_simulator *simulator,
                                      const char *operation,
                                      const char *arguments,
                                      char **out,
                                      tillway_error **error);

// Stops the providers, and releases the simulator.
void tillway_simulator_free(tillway_simulator *simulator);

// Starts a call. `request` is a JSON object, which docs/c.md describes with the messages.
tillway_result tillway_task_new(const tillway_config *config,
                                const char *request,
                                tillway_task **out,
                                tillway_error **error);

// Waits for the next message, which is JSON. The task ends with a `result` message, or with the call's own failure.
// `answer` is the JSON that the previous message asked for, and else null.
tillway_result tillway_task_next(tillway_task *task, const char *answer, char **out, tillway_error **error);

// Releases a task. If it has not ended, its questions count as failed, and this waits until it has.
void tillway_task_free(tillway_task *task);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* TILLWAY_H */
