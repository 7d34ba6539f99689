//! `DieService`.

use tonic::{Request, Response, Status};

use super::Reply;
use super::page::{Room, Token};
use super::request::{carry_out, read_caller, read_count, read_id};
use super::status::invalid;
use crate::daemon::{self, Handle};
use crate::live::{Command, DieFilter, DieViews, State};
use crate::model::{DieId, Violations};
use crate::wire::{read_die_list, read_enum, read_moment, v1};

const DEFAULT_PAGE: usize = 100;
const LARGEST_PAGE: usize = 1000;

pub(super) struct Dies(pub Handle);

#[tonic::async_trait]
impl v1::die_service_server::DieService for Dies {
    async fn import_dies(&self, request: Request<v1::ImportDiesRequest>) -> Reply<v1::ImportDiesResponse> {
        let mut found = Violations::default();
        let caller = read_caller(&mut found, &request);
        let v1::ImportDiesRequest { profiles, dies, fields, validate_only } = request.into_inner();
        let list = read_die_list(&mut found, profiles, dies, &fields);
        let command = found.into_result(Command::ImportDies(list)).map_err(invalid)?;
        let (_, outcome) = match validate_only {
            true => self.0.rehearse(command).await?,
            false => caller.execute(&self.0, command).await?,
        };
        Ok(Response::new((&outcome.dies).into()))
    }

    async fn edit_dies(&self, request: Request<v1::EditDiesRequest>) -> Reply<v1::EditDiesResponse> {
        let read = |found: &mut Violations, it: v1::EditDiesRequest| {
            Command::EditDies(read_die_list(found, it.profiles, it.dies, &it.fields))
        };
        let (_, outcome) = carry_out(&self.0, request, read).await?;
        let v1::ImportDiesResponse { created_ids, updated, .. } = (&outcome.dies).into();
        Ok(Response::new(v1::EditDiesResponse { created_ids, updated }))
    }

    async fn get_die(&self, request: Request<v1::GetDieRequest>) -> Reply<v1::GetDieResponse> {
        let mut found = Violations::default();
        let id = read_id(&mut found, "id", request.into_inner().id);
        let id = found.into_result(id).map_err(invalid)?;
        Ok(Response::new(v1::GetDieResponse { die: details(&self.0.snapshot(), &id)? }))
    }

    async fn list_dies(&self, request: Request<v1::ListDiesRequest>) -> Reply<v1::ListDiesResponse> {
        let v1::ListDiesRequest { page_size, page_token, search, state, with_rate_offer } =
            request.into_inner();
        let mut found = Violations::default();
        let limit = read_count(&mut found, "page_size", page_size, DEFAULT_PAGE, LARGEST_PAGE);
        let filter = DieFilter { search, state: read_enum(&mut found, "state", state), with_rate_offer };
        let skipped = Token::read_position(&mut found, &page_token, &filter);
        found.into_result(()).map_err(invalid)?;

        let state = self.0.snapshot();
        let views = DieViews::new(&state, daemon::now());
        let matching: Vec<_> = views.matching(&filter).skip(skipped as usize).take(limit + 1).collect();
        let dies = Room::for_entries(limit).fill(matching.iter().map(v1::DieDetails::from));
        let next = (dies.len() < matching.len()).then(|| Token::of(&filter, skipped + dies.len() as u64));
        let next_page_token = next.map(Token::text).unwrap_or_default();
        Ok(Response::new(v1::ListDiesResponse { dies, next_page_token }))
    }

    async fn take_die_down(
        &self,
        request: Request<v1::TakeDieDownRequest>,
    ) -> Reply<v1::TakeDieDownResponse> {
        let id = request.get_ref().id.as_str().into();
        let read = |found: &mut Violations, it: v1::TakeDieDownRequest| Command::TakeDieDown {
            die: read_id(found, "id", it.id),
            until: read_moment(found, "end_time", it.end_time),
            reason: it.reason,
        };
        let (state, _) = carry_out(&self.0, request, read).await?;
        Ok(Response::new(v1::TakeDieDownResponse { die: details(&state, &id)? }))
    }

    async fn bring_die_back(
        &self,
        request: Request<v1::BringDieBackRequest>,
    ) -> Reply<v1::BringDieBackResponse> {
        let id = request.get_ref().id.as_str().into();
        let (state, outcome) =
            carry_out(&self.0, request, |found, it| Command::BringDieBack(read_id(found, "id", it.id)))
                .await?;
        let unchanged = !outcome.is_change;
        Ok(Response::new(v1::BringDieBackResponse { die: details(&state, &id)?, unchanged }))
    }

    async fn heat_die(&self, request: Request<v1::HeatDieRequest>) -> Reply<v1::HeatDieResponse> {
        let id = request.get_ref().id.as_str().into();
        let (state, _) =
            carry_out(&self.0, request, |found, it| Command::HeatDie(read_id(found, "id", it.id))).await?;
        Ok(Response::new(v1::HeatDieResponse { die: details(&state, &id)? }))
    }

    async fn accept_rates(&self, request: Request<v1::AcceptRatesRequest>) -> Reply<v1::AcceptRatesResponse> {
        let read = |_: &mut Violations, it: v1::AcceptRatesRequest| {
            Command::AcceptRates(it.die_ids.into_iter().map(Into::into).collect())
        };
        let (_, outcome) = carry_out(&self.0, request, read).await?;
        Ok(Response::new(v1::AcceptRatesResponse {
            accepted: outcome.rates.iter().map(Into::into).collect(),
        }))
    }

    async fn get_die_shop_list(
        &self,
        request: Request<v1::GetDieShopListRequest>,
    ) -> Reply<v1::GetDieShopListResponse> {
        let mut found = Violations::default();
        let until = read_moment(&mut found, "end_time", request.into_inner().end_time);
        found.check_moment("end_time", until);
        found.into_result(()).map_err(invalid)?;
        let state = self.0.whole_plan().await;
        Ok(Response::new((&DieViews::new(&state, daemon::now()).die_shop_list(until)).into()))
    }
}

fn details(state: &State, id: &DieId) -> Result<Option<v1::DieDetails>, Status> {
    Ok(Some((&DieViews::new(state, daemon::now()).get(id)?).into()))
}
