// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "locate/bistatic.h"
#include <array>
#include <cstdint>
#include <map>
#include <vector>

namespace gr::dabradar::locate {

//! Echoes that confirm a delay are counted for each aircraft up to this many, since one
//! aircraft may agree with a wrong delay for a while.
constexpr double most_echoes = 6;
constexpr double moved_m = 300; //!< a delay that differs by this is another

struct listed_mast {
    Eigen::Vector3d place;
    double height_error_m, power_db;
    std::array<double, 36>
        pattern_db; //!< how much less it sends towards 0, 10, ... degrees
};

//! Where the signal with one TII code arrives.
struct heard_path {
    std::vector<int> masts; //!< those that the list gives that code
    double range_m, error_m;
    std::vector<double> other_ranges_m; //!< less likely
};

//! Of a mast's delay.
enum class origin { none, heard, echoes, remembered };

//! An aircraft that vouches for delays: a candidate's serial, or negative for ADS-B.
using witness_id = int64_t;

/*!
 * The masts: where each stands, where its direct path lies, and how well those are known.
 * It is a Kalman filter on every mast's direct range and place, which echoes then
 * correct.
 */
class network
{
public:
    explicit network(std::vector<listed_mast> listed);

    int size() const { return static_cast<int>(d_listed.size()); }
    const std::vector<mast>& masts() const { return d_masts; }
    origin origin_of(int m) const { return d_records[m].source; }
    bool is_known(int m) const { return origin_of(m) != origin::none; }
    bool is_proven(int m) const;
    //! For each mast, the power that arrives at a place, but for a constant.
    Eigen::ArrayXd lighting_db(const Eigen::Vector3d& place) const;
    //! How much speaks for each mast's delay, leaving one aircraft's word aside.
    Eigen::ArrayXd support(witness_id without = 0) const;

    //! Forgets what was learnt of this mast, and starts from here.
    void set_delay(int m, double direct_m, double error_m, origin source);
    //! Takes the TII's delays. Echoes overrule them, since lists have wrong codes.
    void hear(const std::vector<heard_path>& paths);
    /*!
     * Starts from an earlier run's delays, unless most of what is heard now contradicts
     * them. Returns those that were taken, against today's range zero.
     */
    std::map<int, double> recall(std::map<int, double> remembered_m,
                                 const std::vector<heard_path>& paths);
    void age(double seconds);
    //! Counts an aircraft's echoes by a mast in favour of its delay.
    void witness(int m, witness_id who, double echoes);
    /*!
     * Takes in what one aircraft's echoes by the masts `used` missed their predictions
     * by. `noise` is the covariance of `misses`, with the aircraft's own place left free.
     */
    void correct(const std::vector<int>& used,
                 const std::vector<prediction>& predicted,
                 const Eigen::VectorXd& misses,
                 Eigen::MatrixXd noise);

private:
    struct record {
        origin source = origin::none;
        bool seconded = false; //!< by a second aircraft, or by one for long
    };
    void hear(const heard_path& path, int m);

    const std::vector<listed_mast> d_listed;
    std::vector<mast> d_masts;    //!< each with its own block of the covariance
    Eigen::MatrixXd d_covariance; //!< only its lower triangle is kept
    std::vector<record> d_records;
    std::map<witness_id, Eigen::ArrayXd> d_witnesses; //!< each one's echoes by each mast
    Eigen::ArrayXd d_witnessed;                       //!< their sum
    Eigen::ArrayXd d_heard_m, d_heard_support;
};

} // namespace gr::dabradar::locate
