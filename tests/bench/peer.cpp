// The least a venue can do on QuickFIX: acknowledge each limit order and match it by price and time.
// Usage: peer SETTINGS_FILE. It prints "ready" when it listens, and stops when its standard input closes.

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketAcceptor.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <iostream>
#include <map>
#include <string>
#include <unordered_map>

namespace tag = FIX::FIELD;

struct Order {
  std::string id, client_id, symbol;
  bool buys;
  long cents, leaves, filled = 0, notional = 0;
};

// Bids are keyed by their negated price, so that the best level of either side comes first.
using Levels = std::map<long, std::deque<Order>>;
struct Book {
  Levels bids, offers;
};

class Venue : public FIX::NullApplication {
  void fromApp(const FIX::Message& message, const FIX::SessionID& id) noexcept override {
    if (message.getHeader().getField(tag::MsgType) != "D") return;
    session_ = FIX::Session::lookupSession(id);
    Order order{std::to_string(++orders_),
                message.getField(tag::ClOrdID),
                message.getField(tag::Symbol),
                message.getField(tag::Side) == "1",
                std::lround(100 * std::stod(message.getField(tag::Price))),
                std::stol(message.getField(tag::OrderQty))};
    report(order, 0, 0);
    Book& book = books_[series(message)];
    const long key = order.buys ? -order.cents : order.cents;
    match(order, order.buys ? book.offers : book.bids, -key);
    if (order.leaves) (order.buys ? book.bids : book.offers)[key].push_back(std::move(order));
  }

  // An OSI symbol, or a root with the tags that go with it.
  static std::string series(const FIX::Message& message) {
    std::string name = message.getField(tag::Symbol);
    if (!message.isSetField(tag::StrikePrice)) return name;
    for (int part : {tag::MaturityMonthYear, tag::MaturityDay, tag::PutOrCall, tag::StrikePrice}) {
      name += message.getField(part);
    }
    return name;
  }

  void match(Order& order, Levels& contra, long worst_key) {
    while (order.leaves && !contra.empty() && contra.begin()->first <= worst_key) {
      auto& level = contra.begin()->second;
      Order& resting = level.front();
      const long quantity = std::min(order.leaves, resting.leaves);
      report(resting, quantity, resting.cents);
      report(order, quantity, resting.cents);
      if (!resting.leaves) level.pop_front();
      if (level.empty()) contra.erase(contra.begin());
    }
  }

  // Applies a fill and reports it. A quantity of 0 is the acknowledgement.
  void report(Order& order, long quantity, long cents) {
    order.leaves -= quantity;
    order.filled += quantity;
    order.notional += quantity * cents;
    FIX::Message report;
    report.getHeader().setField(tag::MsgType, "8");
    report.setField(tag::OrderID, order.id);
    report.setField(tag::ExecID, std::to_string(++reports_));
    report.setField(tag::ClOrdID, order.client_id);
    report.setField(tag::ExecType, quantity ? "F" : "0");
    report.setField(tag::OrdStatus, !quantity ? "0" : order.leaves ? "1" : "2");
    report.setField(tag::Symbol, order.symbol);
    report.setField(tag::Side, order.buys ? "1" : "2");
    report.setField(tag::LeavesQty, std::to_string(order.leaves));
    report.setField(tag::CumQty, std::to_string(order.filled));
    report.setField(FIX::AvgPx(order.filled ? order.notional / 100.0 / order.filled : 0));
    if (quantity) {
      report.setField(tag::LastQty, std::to_string(quantity));
      report.setField(FIX::LastPx(cents / 100.0));
    }
    session_->send(report);
  }

  FIX::Session* session_ = nullptr;
  std::unordered_map<std::string, Book> books_;
  long orders_ = 0, reports_ = 0;
};

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: peer SETTINGS_FILE" << std::endl;
    return 2;
  }
  try {
    FIX::SessionSettings settings(argv[1]);
    Venue venue;
    FIX::FileStoreFactory store(settings);
    FIX::SocketAcceptor acceptor(venue, store, settings);
    acceptor.start();
    std::cout << "ready" << std::endl;
    std::cin.get();
    acceptor.stop(true);
  } catch (const std::exception& error) {
    std::cerr << "peer: " << error.what() << std::endl;
    return 1;
  }
}
