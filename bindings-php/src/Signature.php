<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Native;

/** Signatures, for a gateway or a validator that is written in PHP. */
final class Signature
{
    /** The lower-case hex HMAC of `$data`. */
    public static function hmac(Hash|string $algorithm, #[\SensitiveParameter] string $key, string $data): string
    {
        $arguments = ['algorithm' => $algorithm, 'key_base64' => base64_encode($key), 'data_base64' => base64_encode($data)];
        return Native::get()->call('hmac', $arguments);
    }

    /** Whether `$signature` is the HMAC of `$data`, in hex or Base64. The comparison takes constant time. */
    public static function verifyHmac(
        Hash|string $algorithm,
        #[\SensitiveParameter] string $key,
        string $data,
        string $signature,
    ): bool {
        return Native::get()->call('verify_hmac', [
            'algorithm' => $algorithm,
            'key_base64' => base64_encode($key),
            'data_base64' => base64_encode($data),
            'signature' => preg_match('//u', $signature) ? $signature : '',
        ]);
    }

    /** Whether the bytes of `$signature` are an RSA PKCS#1 v1.5 signature of `$data` with SHA-256, under a PEM key. */
    public static function verifyRsaSha256(string $publicKey, string $data, string $signature): bool
    {
        return Native::get()->call('verify_rsa_sha256', [
            'public_key' => $publicKey,
            'data_base64' => base64_encode($data),
            'signature_base64' => base64_encode($signature),
        ]);
    }
}
