#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <curl/curl.h>
#include <dlfcn.h>

#include "base/error.h"
#include "base/version.h"
#include "io/text.h"
#include "io/wires.h"

namespace aqp {
namespace {

// The functions that we call, by their own names and types.
class Curl {
  template <class Function>
  Function* find(const char* name) const {
    void* const address = library_ ? dlsym(library_, name) : nullptr;
    if (!address) fail(Fault::io, "URLs need libcurl 7.85 or later; install libcurl4");
    return reinterpret_cast<Function*>(address);
  }

  void* library_ = dlopen("libcurl.so.4", RTLD_LAZY);

 public:
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member
#define AQP_CURL(name) decltype(curl_##name)* name = find<decltype(curl_##name)>("curl_" #name)
  AQP_CURL(easy_init);
  AQP_CURL(easy_setopt);
  AQP_CURL(easy_getinfo);
  AQP_CURL(easy_header);
  AQP_CURL(easy_strerror);
  AQP_CURL(easy_cleanup);
  AQP_CURL(multi_init);
  AQP_CURL(multi_add_handle);
  AQP_CURL(multi_remove_handle);
  AQP_CURL(multi_perform);
  AQP_CURL(multi_poll);
  AQP_CURL(multi_info_read);
  AQP_CURL(multi_cleanup);
#undef AQP_CURL
};

bool is_hopeless(CURLcode code) {
  return code == CURLE_URL_MALFORMAT || code == CURLE_UNSUPPORTED_PROTOCOL ||
         code == CURLE_TOO_MANY_REDIRECTS || code == CURLE_PEER_FAILED_VERIFICATION ||
         code == CURLE_SSL_CACERT_BADFILE;
}

class HttpWire final : public Wire {
 public:
  explicit HttpWire(const std::string& url) : url_(url), multi_(curl_.multi_init()) {
    if (!multi_) throw std::bad_alloc();
  }
  ~HttpWire() override {
    while (!transfers_.empty()) cancel(transfers_.begin()->first);
    curl_.multi_cleanup(multi_);
  }

  void start(uint32_t number, ByteRange range) override {
    CURL* const easy = curl_.easy_init();
    if (!easy) throw std::bad_alloc();
    Transfer& transfer = transfers_.emplace(number, Transfer{this, number, easy}).first->second;
    const auto set = [&](CURLoption option, auto value) {
      const CURLcode code = curl_.easy_setopt(easy, option, value);
      if (code != CURLE_OK) fail(Fault::io, "{}; check libcurl", curl_.easy_strerror(code));
    };
    set(CURLOPT_URL, url_.c_str());
    set(CURLOPT_RANGE, range_header(range).c_str());
    set(CURLOPT_PROTOCOLS_STR, "http,https");
    set(CURLOPT_REDIR_PROTOCOLS_STR, "http,https");
    set(CURLOPT_FOLLOWLOCATION, 1L);
    set(CURLOPT_MAXREDIRS, 10L);
    set(CURLOPT_NOSIGNAL, 1L);
    set(CURLOPT_USERAGENT, fmt::format("aqp/{}", version).c_str());
    set(CURLOPT_WRITEFUNCTION, &HttpWire::take);
    set(CURLOPT_WRITEDATA, &transfer);
    curl_.multi_add_handle(multi_, easy);
  }

  void cancel(uint32_t number) override {
    const auto node = transfers_.extract(number);
    if (!node) return;
    curl_.multi_remove_handle(multi_, node.mapped().easy);
    curl_.easy_cleanup(node.mapped().easy);
  }

  std::vector<Event> poll(double seconds) override {
    perform();
    if (events_.empty() && seconds > 0) {
      curl_.multi_poll(multi_, nullptr, 0, static_cast<int>(std::ceil(1000 * seconds)), nullptr);
      perform();
    }
    return std::exchange(events_, {});
  }

 private:
  struct Transfer {
    HttpWire* wire;
    uint32_t number;
    CURL* easy;
    bool has_responded = false;
  };

  static size_t take(char* data, size_t /*one*/, size_t count, void* owner) noexcept {
    Transfer& transfer = *static_cast<Transfer*>(owner);
    try {
      transfer.wire->respond(transfer);
      transfer.wire->events_.push_back({transfer.number, Bytes(data, data + count)});
      return count;
    } catch (const std::bad_alloc&) {
      return 0;  // which fails the transfer
    }
  }

  // Once all redirects have been followed.
  void respond(Transfer& transfer) {
    if (std::exchange(transfer.has_responded, true)) return;
    const auto header = [&](const char* name) -> std::string {
      curl_header* found = nullptr;
      const CURLHcode code = curl_.easy_header(transfer.easy, name, 0, CURLH_HEADER, -1, &found);
      return code == CURLHE_OK ? found->value : "";
    };
    long status = 0;
    curl_.easy_getinfo(transfer.easy, CURLINFO_RESPONSE_CODE, &status);
    events_.push_back(
        {transfer.number,
         read_response(static_cast<int>(status), {header("Content-Range"), header("Content-Length"),
                                                  header("ETag"), header("Last-Modified")})});
  }

  void perform() {
    int count = 0;
    curl_.multi_perform(multi_, &count);
    while (const CURLMsg* message = curl_.multi_info_read(multi_, &count)) {
      const auto is_it = [&](const auto& entry) {
        return entry.second.easy == message->easy_handle;
      };
      Transfer& transfer = std::ranges::find_if(transfers_, is_it)->second;
      const CURLcode code = message->data.result;
      if (code == CURLE_OK) respond(transfer);
      const std::string error = code == CURLE_OK ? "" : curl_.easy_strerror(code);
      events_.push_back({transfer.number,
                         End{lower_case(error.substr(0, 1)) + error.substr(error.empty() ? 0 : 1),
                             is_hopeless(code)}});
      cancel(transfer.number);
    }
  }

  Curl curl_;
  std::string url_;
  CURLM* multi_;
  std::map<uint32_t, Transfer> transfers_;
  std::vector<Event> events_;
};

}  // namespace

bool is_url(std::string_view path) {
  const std::string start = lower_case(std::string(path.substr(0, sizeof "https://")));
  return start.starts_with("http://") || start.starts_with("https://");
}

std::string url_name(std::string_view url) {
  url = url.substr(0, url.find_first_of("?#"));
  const size_t host = url.find("//") + 2;
  const size_t user_end = url.substr(0, url.find('/', host)).rfind('@');
  if (user_end == std::string_view::npos) return std::string(url);
  return fmt::format("{}{}", url.substr(0, host), url.substr(user_end + 1));
}

std::unique_ptr<Wire> make_http_wire(const std::string& url) {
  return std::make_unique<HttpWire>(url);
}

}  // namespace aqp
